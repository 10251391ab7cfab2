"""One regressor, with all that is known of it besides its values."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from analytics.calendars.calendar import Holiday
from analytics.calendars.days import Array

Role = Literal[
    "regressor",
    "fortnight",
    "holiday",
    "beside",
    "working days",
    "departure",
    "weekday",
    "weekend day",
    "leap day",
    "last day",
    "counting day",
    "shopping",
    "other",
]
Key = tuple[Role, str, dt.date | None]


@dataclass(frozen=True, eq=False)
class Term:
    """A regressor. Its name is for people, and for the settings that refer to it.

    Attributes:
        role: A user's `regressor`, part of the `fortnight`, a `holiday` or event itself, the days
            `beside` one, the count of `working days`, or a `departure` from that count. Months
            also have one `weekday` or `weekend day` against another, the `leap day`, the moving
            days of Christmas `shopping`, and for a stock its `last day` or other `counting day`.
        holiday: The one that it belongs to, if it belongs to one.
        contrast: Whether it only measures one kind of day against another.
        since: If its effect was split at a date, the date from which this part holds.
        unit: What its values were divided by.
        namesake: Whether a term of another role has its name too.
    """

    name: str
    values: Array
    role: Role = "other"
    holiday: Holiday | None = None
    contrast: bool = False
    since: dt.date | None = None
    unit: float = 1.0
    namesake: bool = False

    @property
    def forced(self) -> bool:
        """Whether it stays in the model however small its effect."""
        return self.role in ("regressor", "fortnight")

    @property
    def key(self) -> Key:
        return self.role, self.name, self.since

    @property
    def title(self) -> str:
        """As the table of effects lists it."""
        whose = "event" if self.holiday and self.holiday.role == "event" else "calendar"
        return self.dated(f"{self.name} ({whose})" if self.namesake else self.name)

    def dated(self, name: str) -> str:
        return f"{name}, from {self.since}" if self.since else name
