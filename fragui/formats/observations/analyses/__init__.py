"""Reading the raw results of structural analyses and component tests."""
