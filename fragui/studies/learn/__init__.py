"""Learn: short lessons, each with a question, a slider and an explanation."""
