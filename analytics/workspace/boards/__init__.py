"""Boards: named choices of indicators, their small charts and their one table."""
