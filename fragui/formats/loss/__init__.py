"""Files of consequences and of vulnerability functions."""
