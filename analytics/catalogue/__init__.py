"""What an indicator is, and how that is written in TOML."""
