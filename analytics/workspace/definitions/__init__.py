"""Which indicators there are, and how the store follows the catalogue file."""
