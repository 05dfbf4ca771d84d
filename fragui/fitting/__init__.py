"""Estimators that turn observations into fragility curves, and their uncertainty."""
