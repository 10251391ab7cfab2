"""The steps from the bytes of a file to its series, in the order that `read` takes them."""
