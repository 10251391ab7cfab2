"""A dropped file as the weights of a total, however that total is being made."""

import pandas as pd

from analytics.aggregates.current_prices import weights_for, within_years
from analytics.aggregates.structure import ROOT, Weights, from_columns, listed, ordered
from analytics.aggregates.weights import as_weights
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import Total
from analytics.errors import DeseasonError
from analytics.series.frequency import Frequency, infer_frequency
from analytics.sources.files.words import squeezed
from analytics.sources.weight_lists import read_weights
from analytics.workspace.base.desk import Desk
from analytics.workspace.editing import uploads
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series.named_files import table_of

_READ_SECONDS = 60


def at_current_prices(
    desk: Desk, visitor: str, id: str, parts: list[Entry]
) -> tuple[Weights, list[str]] | None:
    """The weights of these indicators, if the upload has values by quarter or month."""
    uploads.file_names(desk, visitor, id)
    table = uploads.read(desk, desk.store.visitors.files(id)[:1], {}).result().table
    if table is None or not within_years(table.frame):
        return None
    ids = {squeezed(name): part.id for part in parts for name in (part.title, part.id)}
    values = table.frame.rename(columns=lambda name: ids.get(squeezed(name), name))
    volumes = pd.DataFrame({part.id: kind_of(part).observations(desk) for part in parts})
    weights, notes = weights_for(values.T.groupby(level=0).first().T, volumes, "annual-overlap")
    return weights[list(volumes)], notes


def for_columns(desk: Desk, entry: Entry, data: bytes) -> tuple[Weights, str | None, list[str]]:
    """The weights of an uploaded total, the chain that they call for, and what was assumed."""
    frame, given = table_of(desk, entry), entry.total or Total()
    table = uploads.read(desk, [data], {}).wait(_READ_SECONDS).table
    groups = {name: part["components"] for name, part in given.parts.items()}
    nodes = from_columns(frame, given.components, given.total, pd.Series(), "none", groups)[0]
    leaves = [name for name in ordered(nodes, ROOT) if name not in nodes]
    chain = None if given.chain == "none" else given.chain
    if table is not None and within_years(table.frame):
        chain = chain or "annual-overlap"
        weights, notes = weights_for(table.frame, frame[leaves], chain)
        return weights.filter(items=[*frame, *groups]), chain, notes
    if table is not None and set(leaves) <= set(table.frame):
        weights = as_weights(table.frame)
    else:
        weights = _listed(desk, data, leaves, [*frame, *groups])
    dates = pd.DatetimeIndex(frame.index)
    if chain or weights.ndim == 1 or weights.index.min() != dates[0].year + 1:
        return weights, chain, []
    # Only a chain can do without weights for its first year.
    quarterly = infer_frequency(dates) is Frequency.QUARTERLY
    note = (
        "The weights start in the second year, so the years are chained "
        f"{'by annual overlap' if quarterly else 'each December'}. You can change that."
    )
    return weights, "annual-overlap" if quarterly else "december", [note]


def _listed(desk: Desk, data: bytes, needed: list[str], names: list[str]) -> Weights:
    cells = desk.jobs.submit(uploads.read_cells, label="Reading", data=data).wait(_READ_SECONDS)
    found = read_weights(cells, names)
    rows = found.matches(names)
    if absent := [name for name in needed if name not in rows]:
        raise DeseasonError(
            f"The weight of {listed(absent)} is missing. Add it to the weights, or leave it out "
            "of the components."
        )
    return as_weights(found.of(rows))
