"""Hazard: reading hazard curves, and checking what was understood."""
