"""Figures of results, as HoloViews objects."""
