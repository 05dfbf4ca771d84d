"""The shaking at each site: rupture, models, correlation, and what the stations add."""
