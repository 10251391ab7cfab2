"""All that a workspace must not lose, in one SQLite file. This is the only SQL."""
