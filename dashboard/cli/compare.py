"""`deseason compare`."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import pandas as pd

from analytics.aggregates.current_prices import weighted_columns, within_years
from analytics.aggregates.structure import ROOT, Weights, groups_from, listed, names_in
from analytics.aggregates.system import build
from analytics.errors import DeseasonError
from analytics.sources.read import read_table
from analytics.sources.table import Table
from analytics.sources.weight_lists import cells_of, weights_of
from analytics.workspace.base.comparing import Plan, Recipe
from analytics.workspace.base.running import usual_workers
from analytics.workspace.kinds import aggregates
from dashboard.cli.options import adjust_options, output_option, source_options
from dashboard.cli.output import write_json, write_notes, write_table
from dashboard.cli.session import open_workspace
from dashboard.cli.source import Settings, Source

if TYPE_CHECKING:
    from analytics.aggregates.comparison import Comparison

TABLES = (
    "levels",
    "growth",
    "gap",
    "calendar",
    "components",
    "contributions",
    "reconciled",
    "revisions",
    "tree",
)
# For less work than this, starting worker processes takes longer than they save.
_FEWEST_FITS, _FEWEST_VALUES = 40, 8000


@click.command("compare")
@source_options
@click.option("--total", metavar="NAME", help="The column with the published total.")
@click.option(
    "--components",
    metavar="A,B,...",
    help="By default all other columns. A name after a minus sign is subtracted.",
)
@click.option("--group", multiple=True, metavar="NAME=A,B,...", help="A subtotal; may be repeated.")
@click.option("--weights", metavar="FILE", help="A weight for each component, or for each year.")
@click.option(
    "--chain",
    type=click.Choice(["none", "december", "annual-overlap"]),
    help="How the years are linked.",
)
@click.option(
    "--linking",
    type=click.Choice(["modified-weights", "unchain"]),
    help="How adjusted components are chained.",
)
@click.option("--table", type=click.Choice(TABLES), default="levels", help="What to print.")
@click.option(
    "--spread",
    type=click.Choice(["proportional", "variance"]),
    help="How --table reconciled shares out the discrepancy.",
)
@click.option("--benchmark", is_flag=True, help="With --table reconciled: keep raw annual totals.")
@adjust_options
@output_option
def command(
    source: Source,
    settings: Settings,
    output: Path | None,
    table: str,
    spread: str | None,
    benchmark: bool,
    linking: Any,
    **definition: Any,
) -> None:
    """Adjust a total directly and through its components, and compare the two.

    SOURCE is a file with a column for each series, or the id of an aggregate in the catalogue.
    With --column, the comparison is of that group.
    """
    if (spread or benchmark) and table != "reconciled":
        raise DeseasonError("--spread and --benchmark apply to one table. Add --table reconciled.")
    whole = replace(source, column=None)
    plan = _of_entry(whole, settings, definition) if whole.entry else None
    plan = plan or _of_file(whole, settings, **definition)
    if linking:
        plan = replace(plan, system=replace(plan.system, linking=linking))
    plan = plan.below(source.column or ROOT)
    fits = len(plan.system.order) * (5 if table == "revisions" else 1)
    if fits >= _FEWEST_FITS or plan.system.raw.size >= _FEWEST_VALUES:
        plan = plan.on(open_workspace(usual_workers(None)))

    revisions = plan.revisions().wait() if table == "revisions" else None
    found = plan.comparison().wait()
    shown = _table(found, table, spread, benchmark) if revisions is None else revisions
    write_notes(found.notes)
    click.echo(" ".join(found.report()["reasons"]), err=True)
    if settings.report:
        write_json(found.report(), settings.report)
    write_table(shown, output, {"Source": source.name, "Notes": "\n".join(found.notes)})


def _of_entry(source: Source, settings: Settings, definition: dict[str, Any]) -> Plan:
    assert source.entry
    if source.entry.section != "aggregates":
        raise DeseasonError(
            f"{source.name} has no components. Give an aggregate, or a file of several series."
        )
    given = [name for name, value in definition.items() if value]
    if given or settings.regressors is not None:
        raise DeseasonError(
            f"The catalogue defines {source.name}. Leave out --{(given or ['regressors'])[0]}, "
            "or change it there."
        )
    return aggregates.plan(source.workspace, source.entry, source.overrides(settings))


def _of_file(
    source: Source,
    settings: Settings,
    total: str | None,
    components: str | None,
    group: tuple[str, ...],
    weights: str | None,
    chain: Any,
) -> Plan:
    table, spec = source.table(), source.spec(settings)
    frame = table.frame
    groups = groups_from(group, list(frame))
    names, said = names_in(components or "", [*frame, *groups]), list[str]()
    if weights and not (names or groups or chain == "annual-overlap"):
        names, total, said = _main_groups(table, weights, total)
    given = _weights(table, weights, chain) if weights else None
    nodes, notes = weighted_columns(frame, names, total, given, chain or "none", groups)
    notes += said
    if not components:
        notes.append(f"The components are {listed(nodes[ROOT].components, 20)}.")
    system = build(dict(frame.items()), nodes, spec=spec, notes=notes)
    recipe = Recipe(spec, settings.regressors)
    return Plan.alike(source.workspace, system, recipe)


def _weights(table: Table, file: str, chain: str | None) -> Weights:
    """A table by date under the series' own names, or else a list in any form."""
    dated, refusal, fitting = None, None, set()
    try:
        dated = read_table(file).frame
        if not within_years(dated):
            fitting = set(dated) & set(table.frame)
        elif chain == "annual-overlap":
            return dated
    except DeseasonError as error:
        refusal = error
    with suppress(DeseasonError):
        found, rows = weights_of(cells_of(file), list(table.frame), table.other_names)
        if len(rows) > max(len(fitting), 1):
            return found.of(rows)
    if dated is None:
        raise DeseasonError(f"In {file}: {refusal}")
    return dated


def _main_groups(
    table: Table, file: str, total: str | None
) -> tuple[list[str], str | None, list[str]]:
    """The components, the total and a note, where the weights show groups that hold items."""
    from analytics.inflation.drafting import drafted

    with suppress(DeseasonError):
        found = weights_of(cells_of(file), list(table.frame), table.other_names)
        outline = drafted(table.frame, *found, total, "").outline
        if outline.headline and sum(map(bool, outline.parents.values())) > 1:
            note = f"The series hold each other, so {outline.headline} is made of its main groups."
            return outline.top, total or outline.headline, [note]
    return [], total, []


def _table(found: "Comparison", name: str, spread: Any, benchmark: bool) -> pd.DataFrame:
    if name == "reconciled":
        return found.named(found.reconciled(spread or "proportional", benchmark))
    if name == "components":
        return found.named(found.adjusted)
    if name in ("growth", "gap", "contributions"):
        return getattr(found, name)()
    return {"levels": found.table, "calendar": found.calendar, "tree": found.tree}[name]
