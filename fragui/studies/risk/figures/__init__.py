"""The figures and tables of each view of the Risk page."""
