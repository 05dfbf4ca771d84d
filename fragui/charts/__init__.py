"""Figures and tables as plain values, and the ways to draw them."""
