"""What an editor does: each change is previewed, recorded and can be undone."""
