"""An indicator that is computed from others, by either route."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.aggregates.indirect import with_both_routes
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Formula
from analytics.errors import DeseasonError
from analytics.formulas.evaluation import evaluate
from analytics.formulas.indirect import indirect_adjustment, with_gaps
from analytics.formulas.operand import Operand
from analytics.formulas.syntax import names_in, parse, renamed
from analytics.jobs.codec import fingerprint
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.workspace.base.desk import Desk, Holder
from analytics.workspace.kinds import operands
from analytics.workspace.kinds.adjusting import Adjusted, adjusted_kind
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series.saved_settings import route_of, settings_of, spec_of

_LABEL = "Working out the formula"
# Settings of the result, which a trial does not pass on to the inputs.
_OWN = ("start", "end", "horizon")


@task
def from_adjusted(
    expression: str, inputs: dict[str, Operand], results: dict[str, Adjustment], spec: Spec
) -> Adjustment:
    return with_gaps(indirect_adjustment(expression, inputs, results, spec))


@task
def with_notes(direct: Adjustment, notes: tuple[str, ...]) -> Adjustment:
    return with_gaps(replace(direct, notes=(*notes, *direct.notes)))


@task
def side_by_side(direct: Adjustment, indirect: Adjustment) -> Adjustment:
    return with_both_routes(direct, indirect)


@dataclass(frozen=True)
class Computed(Adjusted[Formula]):
    """`anew` takes its inputs as they are now, whatever its policy holds."""

    anew: bool = False

    def inputs(self, desk: Desk) -> list[Entry]:
        operands.check_no_circle(desk, [self.entry], set())
        return list({e.key: e for e in operands.named(desk, self.entry).values()}.values())

    def has_data(self, desk: Desk) -> bool:
        """A faulty definition counts as data, so that asking for them says what is wrong."""
        with suppress(DeseasonError):
            return super().has_data(desk)
        return True

    def for_inputs(self, desk: Desk, afresh: bool = False) -> Desk:
        """A policy that fixes the model fixes those of the inputs."""
        settings, afresh = settings_of(desk, self.entry), afresh or self.anew
        if settings.held and not settings.forecasts and not afresh:
            holder = Holder(self.entry.key, settings.policy, settings.epoch, None)
            return desk.but(holders=(*desk.holders, holder))
        return super().for_inputs(desk, afresh)

    def given(self, desk: Desk, as_of: str | None = None) -> dict[str, Operand]:
        operands.check_no_circle(desk, [self.entry], set())
        below, named = self.for_inputs(desk), operands.named(desk, self.entry)
        return {id: operands.operand_of(below, each, as_of) for id, each in named.items()}

    def raw(self, desk: Desk, as_of: str | None = None) -> tuple[Operand, tuple[str, ...]]:
        """The formula of the raw inputs, with its notes."""
        expression, given = operands.expression_of(desk, self.entry), self.given(desk, as_of)
        key = ("formula", fingerprint([expression, given]))
        if (found := desk.memory.get(key)) is None:
            found = evaluate(expression, given)
            desk.memory.put(key, found, 32 * len(found[0].values))
        return found

    def observations(self, desk: Desk, as_of: str | None = None) -> pd.Series:
        return self.raw(desk, as_of)[0].values.rename(self.entry.id)

    def hold(self, desk: Desk) -> None:
        """Both routes from the same day on. Its own anchor marks the decision, and so is last."""
        below = self.for_inputs(desk)
        for each in map(kind_of, self.inputs(desk)):
            if not each.is_annual(below):
                each.hold(below)
        super().hold(desk)

    def adjustment(
        self,
        desk: Desk,
        overrides: Mapping[str, Any],
        variant: Mapping[str, str],
        background: bool,
        afresh: bool = False,
    ) -> Job[Adjustment]:
        route = variant.get("route") or route_of(desk, self.entry)
        if route not in ("direct", "indirect", "both"):
            raise DeseasonError(f"There is no route {route!r}. Use direct, indirect or both.")
        if settings_of(desk, self.entry).held and not (afresh or variant.get("as_of")):
            self.hold(desk)
        kind, jobs = replace(self, anew=afresh), {}
        if route != "indirect":
            jobs["direct"] = desk.jobs.submit(
                with_notes,
                label=_LABEL,
                background=background,
                direct=kind.direct(desk, overrides, variant, background, afresh),
                notes=kind.raw(desk, variant.get("as_of"))[1],
            )
        if route != "direct":
            jobs["indirect"] = kind._indirect(desk, overrides, variant, background)
        if route != "both":
            return jobs[route]
        return desk.jobs.submit(
            side_by_side, label=_LABEL, background=background, start=True, **jobs
        )

    def _indirect(
        self, desk: Desk, overrides: Mapping[str, Any], variant: Mapping[str, str], background: bool
    ) -> Job[Adjustment]:
        """Each input enters as it is published. A trial applies to those of its own frequency."""
        as_of, spec = variant.get("as_of", ""), spec_of(desk, self.entry, overrides)
        own, below = settings_of(desk, self.entry), self.for_inputs(desk)
        given, raw, results = self.given(desk, as_of), self.raw(desk, as_of)[0], {}
        for id, each in operands.named(desk, self.entry).items():
            if given[id].frequency is None:
                continue
            kind, theirs = adjusted_kind(each), settings_of(below, each)
            alike = given[id].frequency is raw.frequency
            trial = {name: v for name, v in overrides.items() if alike and name not in _OWN}
            if spec.horizon:
                periods = (spec.horizon + (not alike)) * given[id].per_year / raw.per_year
                trial["horizon"] = math.ceil(periods)
            warm = variant.get("weather") and (theirs.weather or (own.weather and each.is_observed))
            asked = {"as_of": as_of, "weather": "1" * bool(warm)}
            afresh = self.anew and own.held and not theirs.forecasts
            results[id] = (
                kind.adjustment(below, trial, asked, background, afresh)
                if each.has_routes
                else kind.direct(below, trial, asked, background, afresh, own)
            )
        return desk.jobs.submit(
            from_adjusted,
            label=_LABEL,
            background=background,
            expression=operands.expression_of(desk, self.entry),
            inputs=given,
            results=results,
            spec=spec,
        )

    def copied_with(self) -> list[str]:
        return names_in(parse(self.makeup.expression))

    def relinked(self, ids: Sequence[str]) -> dict[str, Any]:
        new = dict(zip(self.copied_with(), ids, strict=True))
        return {"expression": renamed(self.makeup.expression, new)}
