"""The holidays and events that a period holds, and the label that names them."""

from collections.abc import Iterable
from dataclasses import dataclass

_OBSERVED = " (observed)"


@dataclass(frozen=True)
class Occasion:
    """A holiday or event or, if `observed`, the day off that is given for it."""

    name: str
    observed: bool = False
    is_easter: bool = False

    def __str__(self) -> str:
        return self.name + _OBSERVED * self.observed


def label_of(occasions: Iterable[Occasion]) -> str:
    return "; ".join(map(str, occasions))


def in_label(label: str) -> tuple[Occasion, ...]:
    """For a result that has labels alone, as those stored by releases up to 0.2.0 have."""
    return tuple(
        Occasion(name.removesuffix(_OBSERVED), name.endswith(_OBSERVED), name == "Easter Sunday")
        for name in label.split("; ")
        if name
    )
