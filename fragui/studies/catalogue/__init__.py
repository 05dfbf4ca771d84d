"""Models: reading, looking up, rotating and writing libraries of fragility models."""
