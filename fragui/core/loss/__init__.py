"""From damage to loss: consequences, vulnerability functions and loss curves."""
