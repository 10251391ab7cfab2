"""Serving many people: who may do what, limits, headers and logs."""
