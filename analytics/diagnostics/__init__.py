"""Whether an adjustment can be trusted: tests, the verdict, pictures and stability."""
