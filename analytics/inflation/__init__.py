"""Rates of inflation, base effects, contributions, core measures and the seasonality of prices."""
