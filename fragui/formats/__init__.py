"""Readers and writers: a module for each file format, over one table reader."""
