"""Lint for the docstrings of the public API."""
