"""The catalogue's `[inflation.<id>]` tables, and the jobs that adjust an index and its items."""

import datetime as dt
from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import BaseModel, ConfigDict, Field

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from analytics.inflation.components import AdjustedItems, Components, item_spec
from analytics.inflation.prices import By, quoted
from analytics.inflation.weighting import Chain, basket_of, price_basket
from analytics.series.grid import regularize
from analytics.workspace import aggregates
from analytics.workspace.adjusting import submit_adjustment
from analytics.workspace.catalogue import Entry
from analytics.workspace.codec import fingerprint
from analytics.workspace.facade import Workspace
from analytics.workspace.indicators import file_table, regressors_of
from analytics.workspace.jobs import Job, JobFailed, Pending


class Item(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    title: str = ""
    group: str = ""
    weight: float | None = Field(None, ge=0, allow_inf_nan=False)


class IndexSettings(BaseModel):
    """docs/inflation.md describes each field."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    fiscal_start: int = Field(default=1, ge=1, le=12)
    target: float | None = Field(default=None, allow_inf_nan=False)
    by: By | None = None
    official: str | None = None
    components: dict[str, Item] = {}
    file: str | None = None
    weights: str | None = None
    chain: Chain | None = None
    weights_date: dt.date | None = None


def is_price_index(workspace: Workspace, entry: Entry) -> bool:
    marked = entry.price_index or entry.id in workspace.catalogue.tables["inflation"]
    return marked and workspace.has_data(entry)


def settings_of(workspace: Workspace, entry: Entry) -> IndexSettings:
    return workspace.catalogue.section("inflation", IndexSettings).get(entry.id, IndexSettings())


def has_components(workspace: Workspace, entry: Entry) -> bool:
    return entry.section == "aggregates" or bool(settings_of(workspace, entry).components)


def price_adjustment(
    workspace: Workspace, entry: Entry, job: Job[Adjustment], overrides: Mapping[str, Any]
) -> tuple[Adjustment, list[str]]:
    """The job's result or, if the index has zeros for missing prices, one made without them."""
    try:
        result = job.result()
    except JobFailed:
        # Logs refuse a zero.
        prices, notes = quoted(workspace.series(entry))
        if not notes:
            raise
    else:
        prices, notes = quoted(result.history["original"])
        if not notes:
            return result, []
    spec, regressors = workspace.spec(entry, overrides), regressors_of(workspace, entry)
    return submit_adjustment(workspace.jobs, prices, spec, regressors).result(), notes


def official_index(workspace: Workspace, entry: Entry) -> pd.Series:
    """The publisher's own adjusted index."""
    official = workspace.entry(settings_of(workspace, entry).official or "")
    return quoted(regularize(workspace.series(official)).values)[0]


def published_total(workspace: Workspace, entry: Entry) -> pd.Series | None:
    """An aggregate is its components added up, which is not quite what its publisher prints."""
    if entry.section != "aggregates":
        return None
    system = aggregates.system_of(workspace, entry)
    return system.published.get(system.root)


def components_of(workspace: Workspace, entry: Entry, headline: pd.Series) -> Components:
    """The basket on the dates of the headline index. Nothing is adjusted for this."""
    settings = settings_of(workspace, entry)
    if not (items := settings.components):
        if entry.section == "aggregates":
            return basket_of(aggregates.system_of(workspace, entry), headline)
        raise DeseasonError(
            f"{entry.title} has no components. List them under [inflation.{entry.id}.components] "
            "in the catalogue."
        )
    titles = {name: item.title or name for name, item in items.items()}
    if settings.file:
        prices = file_table(workspace, settings.file).frame
        if absent := [name for name in items if name not in prices]:
            raise DeseasonError(f"{settings.file} has no column {absent[0]}. Check the catalogue.")
    else:
        entries = {name: workspace.entry(name) for name in items}
        prices = pd.DataFrame({name: workspace.series(e) for name, e in entries.items()})
        titles = {name: items[name].title or e.title for name, e in entries.items()}
    weights: Any = {name: item.weight for name, item in items.items()}
    if settings.weights:
        weights = file_table(workspace, settings.weights).frame
    key = ("basket", fingerprint([settings, prices, weights, headline, titles]))
    if (parts := workspace.memory.get(key)) is None:
        groups: dict[str, list[str]] = {}
        for name, item in items.items():
            if item.group:
                groups.setdefault(item.group, []).append(name)
        parts = price_basket(
            prices[list(items)],
            weights,
            headline=headline,
            chain=settings.chain,
            weights_date=settings.weights_date,
            groups=groups,
            titles=titles,
        )
        workspace.memory.put(key, parts, 40 * parts.basket.prices.size)
    return parts


def adjusted_items(
    workspace: Workspace, entry: Entry, parts: Components, overrides: Mapping[str, Any]
) -> AdjustedItems:
    """Raises `Pending` until all are done. They give way to whatever else a reader waits for."""
    spec = item_spec(workspace.spec(entry, overrides), parts.basket.frequency)
    key = ("items", fingerprint([parts.basket.prices, parts.basket.quoted, parts.titles, spec]))
    if (items := workspace.memory.get(key)) is not None:
        return items
    jobs = {
        name: submit_adjustment(workspace.jobs, prices, spec, background=True)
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
    workspace.memory.put(key, items, 16 * items.adjusted.size)
    return items
