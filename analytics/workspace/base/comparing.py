"""Direct and indirect adjustment as jobs: one for each series, so that they run side by side.

Each task imports its own code, which a web process never needs.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd

from analytics.adjustment.response import Regressors
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.aggregates.system import System
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job, Jobs
from analytics.jobs.tasks import task
from analytics.monitoring.policies import Window, concurrent
from analytics.workspace.base.desk import Desk

if TYPE_CHECKING:
    from analytics.aggregates.comparison import Comparison


@dataclass(frozen=True, eq=False)
class Recipe:
    """How one series is adjusted. `published` submits the job of one with figures of its own."""

    spec: Spec
    regressors: Regressors = None
    crises: tuple[Window, ...] = ()
    published: Callable[[], Job[Adjustment]] | None = None


@task
def adjust_part(
    title: str,
    series: pd.Series,
    spec: Spec,
    regressors: Regressors,
    crises: tuple[Window, ...],
) -> Adjustment:
    try:
        return concurrent(series, spec, regressors, crises)
    except DeseasonError as error:
        raise DeseasonError(f"{title}: {error}") from None


@task
def with_notes(result: Adjustment, notes: tuple[str, ...]) -> Adjustment:
    return replace(result, notes=(*notes, *result.notes))


@task
def add_up(system: System, results: dict[str, Adjustment]) -> Adjustment:
    from analytics.aggregates.indirect import indirect_adjustment

    return indirect_adjustment(system, results)


@task
def side_by_side(direct: Adjustment, indirect: Adjustment) -> Adjustment:
    from analytics.aggregates.indirect import with_both_routes

    return with_both_routes(direct, indirect)


@task
def weigh(system: System, results: dict[str, Adjustment]) -> "Comparison":
    from analytics.aggregates.comparison import compare_adjustments

    return compare_adjustments(system, results)


@task
def replay_part(
    title: str,
    series: pd.Series,
    result: Adjustment,
    lengths: list[int],
    regressors: Regressors,
) -> pd.DataFrame:
    from analytics.aggregates.revisions import replay

    try:
        return replay(series, result, lengths, regressors)
    except DeseasonError as error:
        raise DeseasonError(f"{title}, with its last periods left out: {error}") from None


@task
def sum_up_revisions(
    system: System, replays: dict[str, pd.DataFrame], comparison: "Comparison"
) -> pd.DataFrame:
    from analytics.aggregates.revisions import summarize

    return summarize(system, replays, comparison.percent)


@dataclass(frozen=True, eq=False)
class Plan:
    """A system with a recipe for each of its series and totals."""

    jobs: Jobs
    system: System
    recipes: Mapping[str, Recipe]
    background: bool = False

    @classmethod
    def alike(cls, desk: Desk, system: System, recipe: Recipe) -> "Plan":
        return cls(desk.jobs, system, dict.fromkeys(system.order, recipe))

    def on(self, desk: Desk) -> "Plan":
        """With another desk's workers."""
        return replace(self, jobs=desk.jobs)

    def below(self, name: str) -> "Plan":
        return replace(self, system=self.system.below(name))

    def part(self, name: str) -> Job[Adjustment]:
        """A leaf's adjustment, or a total's direct one. It starts with the job that needs it."""
        if published := (recipe := self.recipes[name]).published:
            return published()
        return self.jobs.submit(
            adjust_part,
            label="Adjusting the components",
            start=False,
            title=self.system.titles[name],
            series=self.system.own(name).rename(None),
            spec=recipe.spec.restated(),
            regressors=recipe.regressors,
            crises=recipe.crises,
        )

    def adjustment(self, route: str) -> Job[Adjustment]:
        """The root by one route. `both` gives the direct one, with the indirect beside it."""
        arguments: dict[str, object]
        function: Callable[..., Adjustment]
        if route == "direct":
            notes = self.system.notes
            function, arguments = (
                with_notes,
                {"result": self.part(self.system.root), "notes": notes},
            )
        elif route == "indirect":
            results = {name: self.part(name) for name in self.system.leaves}
            function, arguments = add_up, {"system": self.system, "results": results}
        elif route == "both":
            function = side_by_side
            arguments = {each: self.adjustment(each) for each in ("direct", "indirect")}
        else:
            raise DeseasonError(f"The route cannot be {route!r}. Use direct, indirect or both.")
        label = "Taking out season and calendar"
        return self.jobs.submit(
            function, label=label, background=self.background, start=True, **arguments
        )

    def comparison(self) -> Job["Comparison"]:
        return self.jobs.submit(
            weigh,
            label="Adjusting the total and each of its components",
            background=self.background,
            system=self.system,
            results={name: self.part(name) for name in self.system.order},
        )

    def revisions(self, start: bool = True) -> Job[pd.DataFrame]:
        from analytics.aggregates.revisions import run_lengths

        system, label = self.system, "Adjusting again with fewer data"
        replays = {
            name: self.jobs.submit(
                replay_part,
                label=label,
                start=False,
                title=system.titles[name],
                series=system.raw[name].rename(None),
                result=self.part(name),
                lengths=run_lengths(system),
                regressors=self.recipes[name].regressors,
            )
            for name in (*system.leaves, system.root)
        }
        return self.jobs.submit(
            sum_up_revisions,
            label=label,
            background=self.background,
            start=start,
            system=system,
            replays=replays,
            comparison=self.comparison(),
        )
