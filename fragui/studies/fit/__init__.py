"""Fit: curves from observations, and how sure they are."""
