"""How large and how deep an input may be.

Each limit lies well above what people bring. A national grid of 600,000 sites at 44 levels is
a CSV file of 350 MB and 28 million cells.
"""

MEGABYTE = 1_000_000

FILE_BYTES = 1000 * MEGABYTE
TABLE_ROWS = 5_000_000
TABLE_COLUMNS = 16_384
TABLE_CELLS = 100_000_000
# Workbooks, and text that is not one regular table, are held cell by cell.
SHEET_CELLS = 5_000_000
SHEET_TABLES = 1000
WORKBOOK_UNPACKED_BYTES = 250 * MEGABYTE
# Real sheets shrink about tenfold when zipped, and a zip bomb a thousandfold.
WORKBOOK_PACKING_RATIO = 200
NESTING_DEPTH = 64
XML_ELEMENTS = 5_000_000
