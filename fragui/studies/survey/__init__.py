"""Survey: curves from damage whose ground motion is uncertain."""
