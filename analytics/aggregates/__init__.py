"""Totals and their components: weights, chain-linking, and direct against indirect."""
