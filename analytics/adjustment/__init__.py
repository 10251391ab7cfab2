"""Seasonal adjustment: a Spec goes in and an Adjustment comes out."""
