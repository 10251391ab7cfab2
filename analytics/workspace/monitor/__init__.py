"""Watching all indicators: their state, their news, and refreshing them."""
