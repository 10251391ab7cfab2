"""A result as a spec file, which the program is seen to run to the same adjusted series.

The calendar effects go in as permanent prior factors, since X-13 has no regressors like ours.
What the program cannot repeat, such as held factors, is made up for exactly. With y the series,
C its calendar and S the season that the program finds in y / C, the permanent factors become
P = y / (adjusted · S) and the temporary ones C / P. So it still sees y / C, and gives y / (P · S).
"""

import textwrap
from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec_files.equivalents import as_given, equivalents, priors
from analytics.adjustment.spec_files.results import Run, run
from analytics.errors import DeseasonError, ModelError
from analytics.series.frequency import Frequency
from analytics.sources.x13.syntax import Tree, listed, written
from analytics.version import VERSION

# Every build of the program takes 65, forecasts included.
_MOST_YEARS = 60


def spec_file(result: Adjustment) -> str:
    """The text of a spec file with the data inside. Its comments say how to read it."""
    if not result.is_of_x13:
        raise DeseasonError(
            "Only a season that X-11 or SEATS took out of the series itself can be written as an "
            "X-13 spec file. Choose one of those methods, and for a total the direct route."
        )
    period = 12 if result.frequency is Frequency.MONTHLY else 4
    table = _filled(result).iloc[-_MOST_YEARS * period :]
    said = [f"Written by Deseason {VERSION}."]
    for tree, remarks in _tried(result, table, period):
        with suppress(ModelError):
            if (done := run(tree, len(table))).gives(table["adjusted"].to_numpy()):
                return _text(done, said + remarks)
    raise DeseasonError(
        "X-13 does not repeat these figures from a spec file, so none is written. Download the "
        "table instead."
    )


def _filled(result: Adjustment) -> pd.DataFrame:
    """The program gives a figure for each period, and needs a value for each."""
    past, logs = result.history, result.transform == "log"
    joined = np.multiply if logs else np.add
    adjusted = past["adjusted"].mask(logs & (past["adjusted"] <= 0))
    known = adjusted.notna() & past["original"].notna()
    adjusted = adjusted.interpolate(limit_direction="both")
    original = past["original"].where(known, joined(adjusted, past["factor"]))
    calendar = joined(past["calendar"], past.get("weather", float(logs)))
    columns = {"original": original, "adjusted": adjusted, "calendar": calendar, "known": known}
    return pd.DataFrame(columns)


def _tried(
    result: Adjustment, table: pd.DataFrame, period: int
) -> Iterator[tuple[Tree, list[str]]]:
    """The plainest first."""
    if result.spec.x13:
        with suppress(DeseasonError):
            yield as_given(result), []
    said = [
        "Any prior factors hold the calendar effects. They cover these data only: for more data, "
        "export the file again."
    ]
    if len(table) < len(result.history):
        said.append(f"The program takes only the last {_MOST_YEARS} years of the series.")
    if filled := int((~table["known"]).sum()):
        said.append(f"Periods that are missing, closed or stopped have estimates: {filled} in all.")
    trees = equivalents(result, table, period)
    yield from ((tree, said) for tree in trees)
    apart = np.divide if result.transform == "log" else np.subtract
    for tree in trees:
        tree.pop("force", None)
        with suppress(ModelError):
            moved = apart(run(tree, len(table)).adjusted, table["adjusted"].to_numpy())
            undone = apart(float(result.transform == "log"), moved)
            columns = {
                "temporary": undone,
                "permanent": apart(table["calendar"].to_numpy(), undone),
            }
            size = (
                f"{abs(moved - 1).max():.2%}" if apart is np.divide else f"{abs(moved).max():.4g}"
            )
            remark = (
                "The program alone does not repeat this result, as with held factors or a long "
                f"series. The prior factors also make up the difference, of {size} at most."
            )
            transform = tree["transform"] | priors(columns, result.transform, period, tree)
            yield tree | {"transform": transform}, [*said, remark]


def _text(done: Run, remarks: list[str]) -> str:
    method, code = ("seats", "s11") if "seats" in done.tree else ("x11", "d11")
    if "force" in done.tree:
        method, code = "force", "rnd" if "rnd" in done.output.tables else "saa"
    tree = done.tree | {method: done.tree[method] | {"save": listed([code])}}
    remarks = [*remarks, f"The adjusted series is saved as the table {code}."]
    lines = [line for remark in remarks for line in textwrap.wrap(remark, 96)]
    return "".join(f"# {line}\n" for line in lines) + written(tree)
