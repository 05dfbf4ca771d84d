"""The figures and tables of a fit."""
