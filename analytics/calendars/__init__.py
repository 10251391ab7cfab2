"""Holidays and events, and their regressors at any frequency."""
