"""Risk beyond one rate: damage states, several sources, intermediate response and loss."""
