"""A reason for a verdict: what was found, and what to do about it."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["good", "uncertain", "poor"]
VERDICTS: tuple[Verdict, ...] = ("good", "uncertain", "poor")


@dataclass(frozen=True)
class Repair:
    """What a reason advises changing, and the value to try if one is known.

    `setting` is a field of `Spec`, "crisis" or "data". It is empty if only time will help.
    """

    setting: str = ""
    value: str = ""


@dataclass(frozen=True)
class Reason:
    """`finding` and `advice` have no full stop.

    Attributes:
        hint: The repair as a script would make it, from `errors.hint`.
        in_the_data: Whether the series is of a kind that must be declared, whatever the method.
    """

    verdict: Verdict
    finding: str
    advice: str = ""
    repair: Repair = Repair()
    hint: str = ""
    in_the_data: bool = False

    @property
    def text(self) -> str:
        sentence = f"{self.finding}: {self.advice}." if self.advice else f"{self.finding}."
        return sentence + self.hint
