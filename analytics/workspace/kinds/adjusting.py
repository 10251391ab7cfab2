"""The kinds that are adjusted themselves, and so have settings and a revision policy."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.workspace.base.desk import Desk
from analytics.workspace.kinds.protocol import Keys, Kind, Link, kind_of
from analytics.workspace.series import anchors
from analytics.workspace.series.anchors import Adjustable
from analytics.workspace.series.regressors import covered, regressors_of, series_named
from analytics.workspace.series.saved_settings import Settings, settings_of, spec_of


class Adjusted(Kind[Keys]):
    """Unless the kind says otherwise, its observations are adjusted as one series."""

    def links(self, desk: Desk) -> Iterator[Link]:
        yield from super().links(desk)
        settings = settings_of(desk, self.entry)
        yield from (Link("regressor", series_named(desk, id)) for id in settings.regressors)
        yield from (Link("temperature", series_named(desk, id)) for id, _ in settings.weather)

    def subject(self, desk: Desk, as_of: str | None = None) -> Adjustable:
        """Its observations with their settings and regressors."""
        entry = self.entry
        series = covered(desk, entry, self.observations(desk, as_of)).rename(None)
        given, sources = regressors_of(desk, entry, series), (entry,) * entry.is_observed
        return Adjustable(entry.key, settings_of(desk, entry), series, given, sources)

    def subjects(self, desk: Desk) -> list[Adjustable]:
        """The series that its policy applies to, with its own last."""
        return [self.subject(desk)]

    def hold(self, desk: Desk) -> None:
        for subject in self.subjects(desk):
            anchors.anchor_of(desk, anchors.held_above(desk, subject))

    def data_to(self, desk: Desk) -> pd.Timestamp:
        return self.subjects(desk)[-1].series.last_valid_index()

    def own_series(self, desk: Desk) -> pd.Series:
        """What the direct route adjusts."""
        return self.subject(desk).series

    def own_spec(self, spec: Spec) -> Spec:
        """What is left of these settings to apply to that series."""
        return spec

    def adjustment(
        self,
        desk: Desk,
        overrides: Mapping[str, Any],
        variant: Mapping[str, str],
        background: bool,
        afresh: bool = False,
    ) -> Job[Adjustment]:
        return self.direct(desk, overrides, variant, background, afresh)

    def direct(
        self,
        desk: Desk,
        overrides: Mapping[str, Any],
        variant: Mapping[str, str],
        background: bool,
        afresh: bool = False,
        above: Settings | None = None,
    ) -> Job[Adjustment]:
        """An indicator `above` it lends it its crisis windows, and temperatures if it has none."""
        if self.is_annual(desk):
            raise DeseasonError(
                f"{self.entry.title} is annual, and so has no season to take out. Use it in a "
                "formula, such as a figure per head."
            )
        as_of = variant.get("as_of")
        subject, spec = self.subject(desk, as_of), spec_of(desk, self.entry, overrides)
        if variant.get("weather"):
            subject = subject.with_weather(desk, as_of, above)
        if above and not subject.settings.forecasts:
            crises = tuple(dict.fromkeys((*subject.settings.crises, *above.crises)))
            subject = replace(subject, settings=replace(subject.settings, crises=crises))
        if afresh:
            subject = replace(subject, settings=replace(subject.settings, policy="concurrent"))
        subject = anchors.held_above(desk, subject)
        return anchors.published_job(desk, subject, spec, as_of, background)


def adjusted_kind(entry: Entry) -> Adjusted[Any]:
    if not isinstance(kind := kind_of(entry), Adjusted):
        raise DeseasonError(f"{entry.title} is not adjusted itself. Choose one of its inputs.")
    return kind
