"""From the bytes of a CSV file, a workbook or pasted text to the cells of a `Table`."""
