"""Nowcasts as indicators."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Nowcast as Definition
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.monitoring.quote import Quote
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.headline import Headline
from analytics.workspace.definitions import defining
from analytics.workspace.kinds.adjusting import adjusted_kind
from analytics.workspace.kinds.deriving import Derived, labelled
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series.saved_settings import spec_of

if TYPE_CHECKING:
    from analytics.nowcasts.nowcast import Nowcast

_LABEL = "Working out the nowcast and its record"
# Fewer past periods than these are no track record.
SHORT_RECORD = 8


@task
def estimate_nowcast(target: pd.Series, inputs: dict[str, pd.Series], spec: Spec) -> "Nowcast":
    from analytics.nowcasts.nowcast import nowcast

    return nowcast(target, inputs, spec)


@task
def nowcast_table(found: "Nowcast") -> Adjustment:
    from analytics.nowcasts.nowcast import as_adjustment

    return as_adjustment(found)


class NowcastOfTarget(Derived[Definition]):
    looks_ahead = True

    def inputs(self, desk: Desk) -> list[Entry]:
        """The target first."""
        return self.named(desk, self.copied_with())

    def frequency(self, desk: Desk) -> Frequency:
        return kind_of(self.inputs(desk)[0]).frequency(desk)

    def adjustment(
        self,
        desk: Desk,
        overrides: Mapping[str, Any],
        variant: Mapping[str, str],
        background: bool,
        afresh: bool = False,
    ) -> Job[Adjustment]:
        if overrides:
            raise DeseasonError(
                f"{self.entry.title} is a nowcast, and has no {min(overrides)} of its own. Change "
                "the settings of its target."
            )
        found = nowcast_job(desk, self.entry, variant.get("as_of"), background)
        return desk.jobs.submit(nowcast_table, label=_LABEL, background=background, found=found)

    def headline(self, quote: Quote) -> Headline:
        """Its change on the last period's nowcast would mean nothing."""
        last = formats.period(quote.after.date, quote.display.source, short=True)
        return Headline(
            formats.percent(quote.after.level, 2, True), "nowcast", "", "", f"for {last}"
        )

    def caveat(self, result: Adjustment) -> str:
        first = result.history.dropna(subset="share_in").iloc[0]
        if first["judged"] < SHORT_RECORD:
            return "Too short a record"
        return "" if first["better"] else "No better than a plain mean"

    def copied_with(self) -> list[str]:
        return [self.makeup.target, *self.makeup.inputs]

    def relinked(self, ids: Sequence[str]) -> dict[str, Any]:
        return {"target": ids[0], "inputs": ids[1:]}


def of_target(desk: Desk, target: Entry) -> list[Entry]:
    known, every = defining.by_any_name(desk), defining.entries(desk).values()
    return [each for each in every if each.nowcast and known.get(each.nowcast.target) == target]


def nowcast_job(
    desk: Desk, entry: Entry, as_of: str | None = None, background: bool = False
) -> Job["Nowcast"]:
    """From the raw series: published factors have seen later data, and would flatter the record."""

    def raw(each: Entry) -> pd.Series:
        return kind_of(each).observations(desk, as_of).rename(None)

    target, *others = kind_of(entry).inputs(desk)
    return desk.jobs.submit(
        estimate_nowcast,
        label=_LABEL,
        background=background,
        inputs={label: raw(each) for label, each in labelled(others).items()},
        target=raw(target),
        spec=adjusted_kind(target).own_spec(spec_of(desk, target)),
    )
