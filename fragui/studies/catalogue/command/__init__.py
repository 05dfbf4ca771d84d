"""The commands that print and write fragility models."""
