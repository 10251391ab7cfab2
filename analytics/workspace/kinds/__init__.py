"""The kinds of indicator."""
