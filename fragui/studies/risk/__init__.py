"""Risk: how often each damage state is reached, and what drives that."""
