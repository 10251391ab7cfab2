"""Frequencies, the regular grid, time zones and temporal aggregation."""
