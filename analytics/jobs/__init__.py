"""Tasks, their cache and their workers. Nothing here knows what an indicator is."""
