"""The state of each page, as parameters."""
