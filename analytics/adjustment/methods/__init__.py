"""The methods. Each turns a `Problem` into an `Estimate`."""
