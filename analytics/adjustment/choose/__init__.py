"""What is decided from the data before a method runs."""
