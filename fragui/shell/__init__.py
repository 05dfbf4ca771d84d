"""The app around the pages: its header, and the keeping of each tab's work."""
