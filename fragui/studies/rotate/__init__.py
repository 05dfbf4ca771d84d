"""Rotate: what widening a curve about a percentile does to the failure rate."""
