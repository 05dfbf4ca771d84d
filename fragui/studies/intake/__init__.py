"""Import: any table's cells with each column's role, and the means to correct the reading."""
