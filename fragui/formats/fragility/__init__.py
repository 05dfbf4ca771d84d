"""Fragility model files: a module for each format, read by `reader` and written by `writer`."""
