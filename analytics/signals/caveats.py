"""What must be said beside a figure for certain dates, whatever the verdict on the whole."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.shared.no_shows import unseen
from analytics.adjustment.shared.turbulence import within
from analytics.calendars.moving import stretch
from analytics.kernels.compiler import Array
from analytics.series import formats
from analytics.series.frequency import Frequency

Code = Literal[
    "rare holiday",
    "large factors",
    "few counts",
    "turbulent",
    "estimated",
    "short history",
    "absent holiday",
    "false holiday",
]

# In earlier years. From fewer, a holiday's effect cannot be told from what else happened then.
_SELDOM = 3
# Of the level. The factors of weekends reach a third of it in many sound series.
_LARGE_FACTORS = 0.6
# With fewer in a period, chance alone moves a count by more than a seventh from one to the next.
_FEW_COUNTS = 100
# Of a count's variance by chance. Steadier whole numbers are rounded measures, such as an index.
_LIKE_CHANCE = 0.3
# The time around a figure from which the noise of its series is judged.
_CONTEXT = pd.Timedelta(days=730)
# The days off of one festival, as of the Chinese New Year.
_LONGEST_HOLIDAY = pd.Timedelta(days=9)

_WORDS: dict[Code, str] = {
    "rare holiday": "The effect of {} is uncertain, as the data hold few earlier cases.",
    "absent holiday": "The usual effect of {} did not show, so it is not taken out in full.",
    "false holiday": "The usual effect of {} did not show, but the factors take it out all the "
    "same. That distorts the figure.",
    "large factors": "Season and calendar are large beside the level, so a small error in them "
    "moves the figure much.",
    "few counts": "The counts are small, so chance alone moves them much.",
    "turbulent": "This is a turbulent time, in which the usual season may not hold.",
    "estimated": "{} missing, and estimated.",
    "short history": "The history is too short to call a direction, which takes {} of data.",
}


@dataclass(frozen=True)
class Caveat:
    """`about` fills the gap in its sentence."""

    code: Code
    about: str = ""

    @property
    def text(self) -> str:
        return _WORDS[self.code].format(self.about)


def caveats_on(result: Adjustment, first: pd.Timestamp, last: pd.Timestamp) -> tuple[Caveat, ...]:
    """On a change between two periods that together reach from `first` to `last`."""
    table = result.components
    rows = slice(table.index.searchsorted(first), table.index.searchsorted(last, "right"))
    raw, adjusted = (table[name].to_numpy() for name in ("original", "adjusted"))
    known = ~np.isnan(raw[rows] + adjusted[rows])
    found = _no_shows(result, first, last)
    if rare := _rare_holidays(result, first, last):
        found.append(Caveat("rare holiday", formats.listing(rare)))
    if known.any() and np.nanmin(raw) >= 0:
        if _large_factors(result, rows, known):
            found.append(Caveat("large factors"))
        if _few_counts(raw[: rows.stop], raw[rows][known]):
            found.append(Caveat("few counts"))
    if result.turbulent and within(table.index[rows], result.turbulent).any():
        found.append(Caveat("turbulent"))
    if len(missing := table.index[rows][table["imputed"].to_numpy()[rows] == 1]):
        start, end = (formats.period(missing[at], result.frequency) for at in (0, -1))
        several = f"{len(missing):,} values from {start} to {end} are"
        found.append(
            Caveat("estimated", several if missing[1:].size else f"The value for {start} is")
        )
    return tuple(found)


def false_holidays(result: Adjustment, first: pd.Timestamp, last: pd.Timestamp) -> set[dt.date]:
    """The days or weeks whose holiday is taken out, though its effect did not show.

    Held factors never change, so there the figures must show that a holiday stayed away.
    """
    labels = result.labels[first:last]
    if labels.empty or result.frequency.per_year <= 12:
        return set()
    table = result.history[first - _CONTEXT : last + _CONTEXT]
    table = table.filter(["adjusted", "calendar", "seasonal_year"]).mask(table["imputed"] == 1)
    if result.transform == "log":
        table = np.log(table.where(table > 0))
    if result.frequency is Frequency.HOURLY:
        table = table.groupby(table.index.tz_localize(None).normalize()).mean()
    holiday = pd.Index(table.index.date).isin(result.labels.index.date)
    factor = table.drop(columns="adjusted").sum(axis=1).to_numpy()
    by_day = result.frequency is not Frequency.WEEKLY
    wrong = table.index[unseen(table["adjusted"].to_numpy(), factor, holiday, by_day) != 0].date
    return {*wrong} & {*labels.index.date}


def _no_shows(result: Adjustment, first: pd.Timestamp, last: pd.Timestamp) -> list[Caveat]:
    labels = result.labels[first - _LONGEST_HOLIDAY : last + _LONGEST_HOLIDAY]
    if not (inside := {*labels[first:last].index.date}):
        return []
    # A holiday of several days that came late is missing at its start, and stays in at its end.
    named = {*labels.index.date}
    joined = {day for each in inside for day in stretch(named, each)}
    wrong = false_holidays(result, labels.index[0], labels.index[-1]) & joined
    found: dict[Code, set] = {
        "false holiday": wrong,
        "absent holiday": inside.intersection(result.absent) - wrong,
    }
    return [
        Caveat(
            code,
            formats.listing(dict.fromkeys(o.name for t in texts for o in result.occasions_of(t))),
        )
        for code, days in found.items()
        if len(texts := labels[pd.Index(labels.index.date).isin(days)])
    ]


def _rare_holidays(result: Adjustment, first: pd.Timestamp, last: pd.Timestamp) -> list[str]:
    labels = result.labels
    start, stop = labels.index.searchsorted(first), labels.index.searchsorted(last, "right")
    if start == stop:
        return []
    texts, years = labels.iloc[:stop].tolist(), labels.index.year.tolist()
    seen = {each.name: set[int]() for text in texts[start:] for each in result.occasions_of(text)}
    for text, year in set(zip(texts[:start], years, strict=False)):
        for each in result.occasions_of(text):
            seen.get(each.name, set()).add(year)
    return [name for name, earlier in seen.items() if len(earlier) < _SELDOM][:3]


def _large_factors(result: Adjustment, rows: slice, known: np.ndarray) -> bool:
    """Ratios are judged without the cycles of day and week, which cancel over a week."""
    table = result.components
    later = np.flatnonzero(known)[known.sum() // 2 :]
    raw, adjusted = (table[name].to_numpy()[rows][later] for name in ("original", "adjusted"))
    if result.transform == "log":
        return not 1 - _LARGE_FACTORS < raw.sum() / (adjusted.sum() or 1) < 1 / (1 - _LARGE_FACTORS)
    slow = table["factor"].to_numpy()[rows][later]
    return bool(
        abs(slow.mean()) > _LARGE_FACTORS * abs(adjusted.mean()) or (adjusted <= 0).mean() > 0.1
    )


def _few_counts(history: Array, both: Array) -> bool:
    if both.sum() >= 2 * _FEW_COUNTS or (both % 1).any():
        return False
    lately = history[~np.isnan(history)][-max(2 * len(both), 24) :]
    return bool(len(lately) > 2 and np.diff(lately).var() / 2 > _LIKE_CHANCE * lately.mean())
