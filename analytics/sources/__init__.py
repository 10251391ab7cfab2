"""File readers and provider clients."""
