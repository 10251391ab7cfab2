"""Indicators that are computed from others.

`syntax` parses an expression, and `evaluation` works it out with `functions`. `meeting` brings
unlike frequencies together, and `indirect` makes an adjustment from adjusted inputs.
"""
