"""Hazard curves in a table that no known program wrote."""
