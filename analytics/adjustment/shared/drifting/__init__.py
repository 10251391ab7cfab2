"""Calendar effects of months and quarters that are shrunk, and may drift."""
