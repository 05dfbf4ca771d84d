"""From one group of data to its fit: of observations, or of responses."""
