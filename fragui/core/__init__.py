"""Frozen, validated values and pure functions, on numpy and scipy alone."""
