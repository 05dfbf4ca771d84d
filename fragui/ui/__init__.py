"""What every page is built from, on Panel."""
