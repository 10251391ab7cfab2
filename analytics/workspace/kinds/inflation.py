"""Price indices: their baskets, and the jobs that adjust an index and its items."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Basket
from analytics.errors import DeseasonError
from analytics.inflation.components import AdjustedItems, Components, item_spec
from analytics.inflation.forms import Form, as_index, check_level, form_of
from analytics.inflation.prices import quoted
from analytics.inflation.weighting import basket_of
from analytics.jobs.codec import fingerprint
from analytics.jobs.jobs import Job, JobFailed, Pending
from analytics.series.grid import regularize
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions.defining import lookup
from analytics.workspace.kinds import aggregates, baskets, publishing
from analytics.workspace.series import raw_data
from analytics.workspace.series.anchors import concurrent_job
from analytics.workspace.series.named_files import named_table, table_of
from analytics.workspace.series.regressors import regressors_of
from analytics.workspace.series.saved_settings import spec_of


def is_price_index(desk: Desk, entry: Entry) -> bool:
    return (entry.price_index or bool(entry.inflation)) and publishing.has_data(desk, entry)


def basket_settings(entry: Entry) -> Basket:
    return entry.inflation or Basket()


def has_components(desk: Desk, entry: Entry) -> bool:
    return bool(entry.total) or bool(basket_settings(entry).components)


def price_adjustment(
    desk: Desk,
    entry: Entry,
    job: Job[Adjustment],
    overrides: Mapping[str, Any],
    values: Form | None = None,
) -> tuple[Adjustment, list[str]]:
    """The job's result, unless the index must be chained or has zeros for missing prices."""

    def usable(series: pd.Series) -> tuple[pd.Series, list[str]]:
        level, chained = as_index(series, values or basket_settings(entry).values)
        prices, notes = quoted(level)
        return prices, chained + notes

    try:
        result = job.result()
    except JobFailed:
        # Logs refuse a zero.
        prices, notes = usable(publishing.observations(desk, entry))
        if not notes:
            raise
    else:
        prices, notes = usable(result.history["original"])
        if not notes:
            return result, []
    spec, regressors = spec_of(desk, entry, overrides), regressors_of(desk, entry, prices)
    return concurrent_job(desk.jobs, prices, spec, regressors).result(), notes


def official_index(desk: Desk, entry: Entry) -> pd.Series:
    """The publisher's own adjusted index."""
    official = lookup(desk, basket_settings(entry).official or "")
    return quoted(regularize(publishing.observations(desk, official)).values)[0]


def published_total(desk: Desk, entry: Entry) -> pd.Series | None:
    """An aggregate is its components added up, which is not quite what its publisher prints."""
    if not entry.total:
        return None
    system = aggregates.system_of(desk, entry)
    return system.published.get(system.root)


def components_of(desk: Desk, entry: Entry, headline: pd.Series) -> Components:
    """The basket on the dates of the headline index. Nothing is adjusted for this."""
    settings = basket_settings(entry)
    if not (items := settings.components):
        if entry.total:
            return basket_of(aggregates.system_of(desk, entry), headline)
        raise DeseasonError(
            f"{entry.title} has no components. Give its prices and weights on the page Your data."
        )
    if form_of(headline) == "index":
        # It may have been chained into one.
        check_level(publishing.observations(desk, entry), settings.values)
    titles = {}
    if entry.uploaded:
        prices = table_of(desk, entry)
    elif fetched := entry.fetched_items():
        prices = pd.DataFrame({n: raw_data.observations(desk, e) for n, e in fetched.items()})
    elif settings.file:
        prices = named_table(desk, entry, settings.file)
        if absent := [name for name in items if name not in prices]:
            raise DeseasonError(f"{settings.file} has no column {absent[0]}. Check the catalogue.")
    else:
        entries = {name: lookup(desk, name) for name in items}
        prices = pd.DataFrame(
            {name: publishing.observations(desk, e) for name, e in entries.items()}
        )
        titles = {name: each.title for name, each in entries.items()}
    file = settings.weights if isinstance(settings.weights, str) else None
    weights = named_table(desk, entry, file) if file else None
    if yearly := entry.fetched_items(weights=True):
        weights = pd.DataFrame({n: raw_data.observations(desk, e) for n, e in yearly.items()})
    return baskets.components(desk, settings, prices, headline, weights, titles)


def adjusted_items(
    desk: Desk, entry: Entry, parts: Components, overrides: Mapping[str, Any]
) -> AdjustedItems:
    """Raises `Pending` until all are done. They give way to whatever else a reader waits for."""
    spec = item_spec(spec_of(desk, entry, overrides), parts.basket.frequency)
    key = ("items", fingerprint([parts.basket.prices, parts.basket.quoted, parts.titles, spec]))
    if (items := desk.memory.get(key)) is not None:
        return items
    jobs = {
        name: concurrent_job(desk.jobs, prices, spec, background=True)
        for name, prices in parts.observed().items()
    }
    if any(job.status().pending for job in jobs.values()):
        raise Pending(*jobs.values())
    results: dict[str, Adjustment | DeseasonError] = {}
    for name, job in jobs.items():
        try:
            results[name] = job.result()
        except JobFailed as failure:
            # Only a refusal says something about the item. A lost job can be tried again.
            if job.status().state != "failed":
                raise
            results[name] = failure
    items = parts.adjusted_as(results)
    desk.memory.put(key, items, 16 * items.adjusted.size)
    return items
