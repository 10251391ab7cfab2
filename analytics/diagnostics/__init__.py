"""What an adjustment has left behind: tests, the verdict, pictures and stability."""
