"""All that can be said of the latest figures, in one object."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.signals.caveats import Caveat, caveats_on
from analytics.signals.changes import Change, Span, between, in_percent
from analytics.signals.course import Course
from analytics.signals.direction import Direction, direction, steps_lacking
from analytics.signals.expected import expected
from analytics.signals.shifts import shifts
from analytics.signals.surprise import Surprise, surprise

Dates = tuple[pd.Timestamp, pd.Timestamp]
_COLUMNS = ["change", "lower", "upper", "usual"]


@dataclass(frozen=True, eq=False)
class Signal:
    """Sizes are in percent if `percent`, and otherwise in the series' units.

    Attributes:
        last: The date of the last observation.
        since: The date from which the series has moved in its `direction`, if it has one.
        on_three_months: The change of the last month on that which ended three months earlier.
        changes: On the `week`, `month`, `quarter` and `year`, as far as the data allow. Once
            revised, a `change` lies between `lower` and `upper` nine times in ten. `usual` is the
            standard deviation of such changes.
        periods: For each of those, the first and last date of the earlier and the later span.
        expected: The raw figure for each date of the horizon, with its 80% range.
        caveats: On the first of the changes, and on the direction.
    """

    last: pd.Timestamp
    direction: Direction
    since: pd.Timestamp | None
    percent: bool
    on_three_months: float
    changes: pd.DataFrame
    periods: dict[str, tuple[Dates, Dates]]
    surprise: Surprise | None
    expected: pd.DataFrame
    caveats: tuple[Caveat, ...]

    def change(self, span: str) -> Change:
        change, lower, upper, usual = self.changes.to_numpy()[
            self.changes.index.get_loc(span)
        ].tolist()
        return Change(change, lower, upper, usual, self.percent)

    def report(self) -> dict[str, Any]:
        """Everything, as plain JSON values."""
        found = self.surprise
        return {
            "last": _iso(self.last),
            "direction": self.direction,
            "since": self.since and _iso(self.since),
            "percent": self.percent,
            "on_three_months": None if np.isnan(self.on_three_months) else self.on_three_months,
            "changes": _plain(self.changes),
            "surprise": found and asdict(found) | {"date": _iso(found.date)},
            "expected": _plain(self.expected.rename(index=_iso)),
            "caveats": [{"code": each.code, "text": each.text} for each in self.caveats],
        }


def signal(adjustment: Adjustment, rate: bool = False) -> Signal:
    """Whether a series is really moving, how sure that is, and what to expect of it.

    Args:
        adjustment: By any method. Give it a `horizon` to get expected figures.
        rate: Whether the series is itself a rate, which changes by points and not by percent.
    """
    if not isinstance(adjustment, Adjustment):
        raise DeseasonError("A signal is read from an adjustment. Call analytics.adjust first.")
    course = Course.of(adjustment)
    month, quarter, year, _ = course.steps

    def spans(length: int, lag: int) -> tuple[Span, Span]:
        rows = course.rows(lag, length) if length + lag <= len(course.means) else np.arange(0)
        return Span.of(course, rows), Span.of(course, course.rows(0, length))

    lags = {"week": (1, 1), "month": (month, month), "quarter": (quarter, quarter)}
    shortest = {Frequency.MONTHLY: 1, Frequency.QUARTERLY: 2}.get(adjustment.frequency, 0)
    lags = dict(list(lags.items())[shortest:]) | {"year": (month, year)}
    pairs = {name: pair for name in lags if len((pair := spans(*lags[name]))[0].rows)}
    earlier, now = spans(month, quarter)
    percent = not rate and in_percent(course, [earlier, *(pair[0] for pair in pairs.values())])
    changes = [between(course, *pair, percent) for pair in pairs.values()]
    base, level = earlier.mean(course.values), now.mean(course.values)
    periods = {name: (_ends(course, a), _ends(course, b)) for name, (a, b) in pairs.items()}
    last = course.dates[-1]
    first = course.dates[course.step_of.searchsorted(course.step_of[-1] - 1)]
    found = surprise(course, percent)
    moved = shifts(course, found)
    way, since = direction(course, moved)
    sign, caveats = 1 if way == "rising" else -1, caveats_on(adjustment, first, last)
    if lacking := steps_lacking(course):
        unit = "week" if month > 1 else adjustment.frequency.unit
        caveats += (Caveat("short history", formats.count(lacking, f"more {unit}")),)
    if not sign * (level - base) > 0 or (found and sign * found.errors < 0):
        way, since = "unclear", None
    return Signal(
        last,
        way,
        since,
        percent,
        100 * (level / base - 1) if percent else level - base,
        pd.DataFrame(
            np.array([[getattr(each, name) for name in _COLUMNS] for each in changes]).reshape(
                -1, 4
            ),
            pd.Index(list(pairs), name="span"),
            _COLUMNS,
        ),
        periods,
        found,
        expected(course, moved),
        caveats,
    )


def _ends(course: Course, span: Span) -> Dates:
    return course.dates[span.rows[0]], course.dates[span.rows[-1]]


def _iso(date: pd.Timestamp) -> str:
    return date.isoformat().removesuffix("T00:00:00")


def _plain(table: pd.DataFrame) -> dict[str, Any]:
    return table.astype(object).where(table.notna(), None).to_dict("index")
