"""The indicators that a formula names, and their raw values."""

from analytics.adjustment.prepare.restating import gridded
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.formulas.operand import Operand
from analytics.formulas.syntax import names_in, parse
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.stored import as_decided
from analytics.workspace.definitions.defining import usable
from analytics.workspace.kinds.adjusting import adjusted_kind
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.series.saved_settings import spec_of

# Each level is worked out anew for all above it.
_MOST_LEVELS = 8


def expression_of(desk: Desk, entry: Entry) -> str:
    formula = as_decided(desk, entry).formula
    assert formula
    return formula.expression


def named(desk: Desk, entry: Entry) -> dict[str, Entry]:
    """By the ids that the expression uses, which may be former ones."""
    known, expression = usable(desk), expression_of(desk, entry)
    for id in (ids := names_in(parse(expression))):
        if id not in known:
            meant = [each for each in known if "-" in each and id in each.split("-")]
            advice = f"Write an id with a hyphen as [{meant[0]}]." if meant else "Correct the id."
            raise DeseasonError(f"{entry.title} names {id}, which is no indicator. {advice}")
        if known[id].is_derived:
            raise DeseasonError(
                f"{entry.title} names {id}, which is a composite or a nowcast. Name a series, a "
                "total or a formula."
            )
    return {id: known[id] for id in ids}


def check_no_circle(desk: Desk, path: list[Entry], cleared: set[str]) -> None:
    """From the last of this path down, through formulas and totals."""
    last, keys = path[-1], [each.key for each in path]
    if last.key in keys[:-1]:
        circle = " → ".join(each.title for each in path[keys.index(last.key) :])
        raise DeseasonError(f"The definitions go in a circle: {circle}. Take one of them out.")
    if last.key in cleared or last.is_observed:
        return
    if len(path) > _MOST_LEVELS:
        raise DeseasonError(
            f"{path[0].title} rests on more than {_MOST_LEVELS} levels of formulas. Merge some."
        )
    for each in named(desk, last).values() if last.formula else kind_of(last).inputs(desk):
        check_no_circle(desk, [*path, each], cleared)
    cleared.add(last.key)


def operand_of(desk: Desk, entry: Entry, as_of: str | None) -> Operand:
    """Restated and cut to its span, as its own adjustment has it."""
    kind = adjusted_kind(entry)
    values, spec = kind.observations(desk, as_of), kind.own_spec(spec_of(desk, entry))
    if kind.is_annual(desk):
        return Operand.raw(entry.title, values, None, entry.aggregation)
    grid = gridded(values, spec)
    return Operand.raw(entry.title, grid.values, grid.frequency, entry.aggregation, spec.week_label)
