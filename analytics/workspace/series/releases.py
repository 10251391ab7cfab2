"""Releasing: published figures, frozen with what they were made from."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import DESCRIPTION, Entry
from analytics.errors import DeseasonError
from analytics.jobs.codec import fingerprint
from analytics.jobs.jobs import Job
from analytics.jobs.tasks import task
from analytics.store.database import Conflict
from analytics.store.estimates import frozen, thawed
from analytics.store.record import trimmed
from analytics.store.releases import Release as Release
from analytics.version import VERSION
from analytics.workspace.base.desk import Desk
from analytics.workspace.series.saved_settings import choose_route, settings_of


def mark_of(result: Adjustment) -> str:
    """Stands for the figures that somebody is looking at."""
    return fingerprint(result.components)


def release(
    desk: Desk,
    entry: Entry,
    result: Adjustment,
    author: str = "",
    note: str = "",
    seen: str | None = None,
    with_weather: Adjustment | None = None,
) -> tuple[Release, bool]:
    """Freeze the result. Gives the release, and whether it is new or the last one says the same.

    The route by which a total is released becomes its published one. The result
    `with_weather` is kept beside it, and holds the temperatures that it used.
    """
    if entry.home == "private":
        raise Conflict("An upload can be released once it is saved to the catalogue.")
    if seen is not None and seen != mark_of(result):
        raise Conflict("The figures changed while you were looking. Check them, and release again.")
    described, store = entry.model_dump(include={*DESCRIPTION, "price_index"}), desk.store
    results = {entry.key: result} | ({_weather_key(entry): with_weather} if with_weather else {})
    archives = {key: frozen(each) for key, each in results.items()}
    with store.writing():
        if entry.has_routes:
            choose_route(desk, entry, result.route, author)
        for last in store.releases.of(entry.key)[:1]:
            same_words = store.releases.described(entry.key, last.id) == described
            if same_words and has_weather(desk, entry, last.id) == bool(with_weather):
                kept = {key: thawed(store.releases.archived(key, last.id)) for key in results}
                if all(_same(kept[key], each) for key, each in results.items()):
                    return last, False
        vintage, id = store.vintages.vintage(entry.key), store.releases.next_id(entry.key)
        for key, archived in archives.items():
            store.releases.add(
                key,
                described,
                id=id,
                author=author,
                note=trimmed(note),
                version=VERSION,
                vintage=vintage and vintage.id,
                policy=settings_of(desk, entry).policy,
                data_to=result.history["original"].last_valid_index().isoformat(),
                frequency=result.frequency.value,
                result=archived,
            )
        store.record.add(entry.key, author, "release", f"Released as {id}", note)
        return store.releases.of(entry.key)[0], True


def has_weather(desk: Desk, entry: Entry, id: str) -> bool:
    return any(each.id == id.strip() for each in desk.store.releases.of(_weather_key(entry)))


def _weather_key(entry: Entry) -> str:
    return f"{entry.key}/weather"


def _same(old: Adjustment, new: Adjustment) -> bool:
    """Up to the last digits, which differ between processors."""
    first, second = old.components, new.components
    alike = first.index.equals(second.index) and first.columns.equals(second.columns)
    size = 1e-12 * first["original"].abs().max()
    return alike and np.allclose(first, second, rtol=1e-9, atol=size, equal_nan=True)


def releases_of(desk: Desk, entry: Entry) -> list[Release]:
    """The latest first."""
    return desk.store.releases.of(entry.key)


def release_named(desk: Desk, entry: Entry, name: str) -> Release:
    known = releases_of(desk, entry)
    if found := next((each for each in known if each.id == name.strip()), None):
        return found
    hint = f"Its latest is {known[0].id}." if known else "It has not been released yet."
    raise DeseasonError(f"{entry.id} has no release {name!r}. {hint}")


def as_released(desk: Desk, entry: Entry, name: str) -> Entry:
    """The indicator with the title, units and source that it had when it was released."""
    id = release_named(desk, entry, name).id
    return entry.model_copy(update=desk.store.releases.described(entry.key, id))


@task
def open_release(data: bytes) -> Adjustment:
    return thawed(data)


def released(
    desk: Desk, entry: Entry, name: str, weather: bool, overrides: Mapping[str, Any]
) -> Job[Adjustment]:
    if overrides:
        raise DeseasonError(
            f"The release {name} is frozen, so its {min(overrides)} cannot be changed. "
            "Leave out the release, or the other settings."
        )
    id = release_named(desk, entry, name).id
    if weather and not has_weather(desk, entry, id):
        raise DeseasonError(f"The release {id} was made without the weather. Open it without that.")
    data = desk.store.releases.archived(_weather_key(entry) if weather else entry.key, id)
    return desk.jobs.submit(open_release, label="Opening the release", data=data)
