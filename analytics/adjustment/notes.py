"""Notes on an adjustment: sentences for people, with a code for the program."""

from collections.abc import Iterable
from typing import Literal, Self

# Only a note that is later picked out, or renewed, needs one.
Code = Literal["", "stand-in", "temperature", "turbulence"]


class Note(str):
    """Wherever a note is shown, joined or compared, it is its text."""

    code: Code

    def __new__(cls, text: str, code: Code = "") -> Self:
        note = super().__new__(cls, text)
        note.code = code
        return note


def code_of(note: str) -> Code:
    return note.code if isinstance(note, Note) else ""


def notes_on(code: Code, notes: Iterable[str]) -> list[str]:
    return [note for note in notes if code_of(note) == code]


def notes_but(code: Code, notes: Iterable[str]) -> list[str]:
    return [note for note in notes if code_of(note) != code]
