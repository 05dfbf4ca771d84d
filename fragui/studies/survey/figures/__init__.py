"""The figures and tables of a survey."""
