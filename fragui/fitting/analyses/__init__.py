"""From the raw results of structural analyses and component tests to curves."""
