"""The refusals of the library."""


class DeseasonError(Exception):
    """The base of every refusal. Its message names the cause and the repair."""


class ModelError(DeseasonError):
    """A method cannot be fitted to this series, though another one may be."""
