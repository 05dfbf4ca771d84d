"""Readers of hazard curves, a module for each format. `reader` recognises which is needed."""
