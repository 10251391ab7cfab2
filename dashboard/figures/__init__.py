"""Plotly figures, as plain dictionaries: building them needs no validation pass."""
