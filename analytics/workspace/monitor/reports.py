"""The quality report of many indicators, and deciding on and releasing them together."""

from collections.abc import Mapping, Sequence
from typing import Any

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.monitoring import quality
from analytics.monitoring.policies import Window
from analytics.store.database import Conflict
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.diagnosing import in_crises
from analytics.workspace.editing import reviews
from analytics.workspace.kinds import graph, publishing
from analytics.workspace.series import releases, saved_settings

_PATIENCE_SECONDS = 60


@task
def assess(
    result: Adjustment,
    crises: Sequence[Window],
    name: str,
    released: Adjustment | None,
    tested: bool,
) -> dict[str, Any]:
    found = quality.quality(result, in_crises(result, crises)) if tested else {}
    return found | (quality.since(f"release {name}", released, result) if released else {})


def last_release(desk: Desk, entry: Entry) -> tuple[str, Job[Adjustment] | None]:
    for release in releases.releases_of(desk, entry)[:1]:
        return release.id, publishing.adjustment(desk, entry, {}, {"release": release.id})
    return "", None


def report_job(desk: Desk, entry: Entry, published: Job[Adjustment]) -> Job[dict[str, Any]]:
    name, released = last_release(desk, entry)
    return desk.jobs.submit(
        assess,
        label="Testing the adjustments",
        background=True,
        result=published,
        crises=saved_settings.settings_of(desk, entry).crises,
        name=name,
        released=released,
        tested=not entry.is_derived,
    )


def can_decide(desk: Desk, entry: Entry) -> bool:
    """A waiting edit must be looked at on its own page."""
    waiting = entry.waiting and not entry.waiting.declined
    return saved_settings.settings_of(desk, entry).forecasts and not waiting


def accept_all(
    desk: Desk, seen: Mapping[str, str], entries: Sequence[Entry], author: str, note: str
) -> int:
    """All that can be decided on, or none. `seen` has the `state_of` each, by its id."""
    if not (held := [each for each in entries if can_decide(desk, each)]):
        raise DeseasonError("None of the ticked indicators holds factors to review. Tick others.")
    with desk.store.writing():
        if moved := [each for each in held if seen.get(each.id) != reviews.state_of(desk, each)]:
            raise Conflict(f"{moved[0].title} changed while you were looking. Check it again.")
        # Parts first, so that their totals take up their new factors.
        for entry in sorted(held, key=lambda each: len(graph.rests_on(desk, each))):
            reviews.decide(desk, entry, True, None, author, note)
    return len(held)


def release_all(
    desk: Desk, seen: Mapping[str, str], entries: Sequence[Entry], author: str, note: str
) -> int:
    """All or none. Gives how many had changed since their last release."""
    figures = []
    for entry in entries:
        try:
            weather = publishing.with_weather(desk, entry)
            result = publishing.adjustment(desk, entry).wait(_PATIENCE_SECONDS)
            figures.append((entry, result, weather.wait(_PATIENCE_SECONDS) if weather else None))
        except DeseasonError as error:
            raise DeseasonError(f"{entry.title} cannot be released, so none was. {error}") from None
    with desk.store.writing():
        return sum(
            publishing.release(desk, entry, result, author, note, seen.get(entry.id, ""), warm)[1]
            for entry, result, warm in figures
        )
