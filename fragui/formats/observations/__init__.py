"""Observations of damage in a table: which kind they are, and which column is which."""
