"""A survey's files: its tables and its rupture in, and its posterior out."""
