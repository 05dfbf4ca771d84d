"""The lessons of the Learn page: their words, their figures and their export."""
