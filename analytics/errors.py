"""The refusals of the library, and the part of a message that is only for those who program."""

import re

_OPENING = " [In a script: "
_HINT = re.compile(re.escape(_OPENING) + r"[^\]]*\]")


class DeseasonError(Exception):
    """The base of every refusal. Its message names the cause and the repair."""


class ModelError(DeseasonError):
    """A method cannot be fitted to this series, though another one may be."""


def hint(code: str) -> str:
    """To end a message with the flag, keyword or command for its repair. Pages leave it out.

    It is part of the text, since messages pass through workers and the store as plain strings.
    """
    return f"{_OPENING}{code}]"


def without_hints(text: str) -> str:
    return _HINT.sub("", text) if _OPENING in text else text
