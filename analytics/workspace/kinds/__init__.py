"""The kinds of indicator: `protocol.py` says what each must do, and `graph.py` links them."""
