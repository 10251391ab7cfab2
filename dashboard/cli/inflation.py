"""`deseason inflation`."""

import calendar
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.errors import DeseasonError
from dashboard.cli.options import adjust_options, output_option, source_options
from dashboard.cli.output import write_json, write_notes, write_table
from dashboard.cli.source import Settings, Source

if TYPE_CHECKING:
    from analytics.inflation.components import AdjustedItems, Components
    from analytics.inflation.drafting import Drafted
    from analytics.sources.table import Table
    from analytics.sources.weight_lists import WeightList

_OF_THE_INDEX = ["rates", "all", "measures", "outlook", "seasonality"]
_OF_THE_ITEMS = ["contributions", "core", "component-seasonality"]


def _month(_: click.Context, __: click.Parameter, text: str | None) -> int | None:
    if text is None:
        return None
    for month in range(1, 13):
        name = calendar.month_name[month].lower()
        if text.lower().lstrip("0") in (str(month), name, name[:3]):
            return month
    raise click.BadParameter(f"{text!r} is no month. Give 1 to 12, or a name such as April.")


def _names(_: click.Context, __: click.Parameter, text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]


@click.command("inflation")
@source_options
@click.option(
    "--fiscal-start", metavar="MONTH", callback=_month, help="Where the fixed base's year begins."
)
@click.option(
    "--by",
    type=click.Choice(["month", "month-end", "quarter", "quarter-end"]),
    help="Take the means or the last values of these periods first.",
)
@click.option(
    "--values",
    type=click.Choice(["index", "previous-period", "annual-rates"]),
    help="What the numbers are. By default, what they look like.",
)
@click.option("--annualise", type=click.Choice(["compound", "multiply"]), default="compound")
@click.option("--adjusted-base", is_flag=True, help="Take base effects from the adjusted index.")
@click.option(
    "--table", type=click.Choice(_OF_THE_INDEX + _OF_THE_ITEMS), default="rates", show_default=True
)
@click.option("--pace", type=float, metavar="PERCENT", help="A yearly pace for the outlook.")
@click.option("--weights", metavar="FILE", help="The weights of the other columns of SOURCE.")
@click.option(
    "--components", metavar="A,B", callback=_names, help="By default, the tree that is found."
)
@click.option("--chain", type=click.Choice(["none", "december"]), help="How the weights apply.")
@click.option("--exclude", metavar="A,B", callback=_names, help="Leave these components out.")
@click.option("--within", default="", metavar="GROUP", help="Give the contributions inside this.")
@click.option("--months", default=12, show_default=True, help="The span of the core measures.")
@click.option("--trim", default=8.0, show_default=True, help="Percent trimmed at each end.")
@click.option("--threshold", default=3.0, show_default=True, help="For the share above it.")
@adjust_options
@output_option
def command(
    source: Source,
    settings: Settings,
    fiscal_start: int | None,
    by: Any,
    values: Any,
    annualise: Any,
    adjusted_base: bool,
    table: str,
    pace: float | None,
    exclude: list[str],
    within: str,
    months: int,
    trim: float,
    threshold: float,
    output: Path | None,
    **weighting: Any,
) -> None:
    """Print the rates of inflation of a price index, and why the annual rate moved.

    SOURCE is a file or an id from the catalogue.
    """
    from analytics.inflation.analysis import measure_inflation
    from analytics.inflation.rates import ANNUALISED, main_columns

    index = _Index(source, settings, values, **weighting)
    fiscal_start = fiscal_start or index.fiscal_start
    if table in _OF_THE_ITEMS and (by or exclude):
        raise DeseasonError(f"--table {table} takes no --by or --exclude. Leave them out.")
    if index.stated == "annual-rates" and table == "rates" and not (by or exclude):
        write_notes(["The values are annual rates. Every other measure needs the index itself."])
        write_table(index.series.to_frame("yoy"), output, {"Source": source.name})
        return
    if table == "contributions":
        result = index.parts.contributions(within=within)
        write_notes(index.parts.notes_within(within))
    elif table == "core":
        result = index.parts.core(index.items, months, trim, threshold, annualise)
    elif table == "component-seasonality":
        result = index.parts.seasonality(index.items, fiscal_start)
    else:
        if exclude:
            index.parts.without(exclude)  # Refuses a wrong name before the long wait.
        found = measure_inflation(
            index.parts.without(exclude, index.items) if exclude else index.adjustment,
            by=by,
            fiscal_start=fiscal_start,
            annualise=annualise,
            adjusted_base=adjusted_base,
            values="index",
        )
        result = {
            "rates": lambda: found.rates[main_columns(found.prices.frequency)],
            "all": lambda: found.rates,
            "measures": found.measures,
            "outlook": lambda: found.outlook(pace),
            "seasonality": found.seasonality,
        }[table]()
    if table in ("rates", "all", "measures"):
        how = ANNUALISED[annualise]
        write_notes([f"Rates are annualised by {how}. One that needs a missing price is empty."])
    write_table(result, output, {"Source": source.name})


@dataclass(frozen=True)
class _Index:
    """What the command may need, each made when first asked for, with its notes shown."""

    source: Source
    settings: Settings
    values: Any
    weights: str | None
    components: list[str]
    chain: Any

    @property
    def fiscal_start(self) -> int:
        if not self.source.entry:
            return 1
        from analytics.workspace.kinds.inflation import basket_settings

        return basket_settings(self.source.entry).fiscal_start

    @property
    def stated(self) -> Any:
        basket = self.source.entry.inflation if self.source.entry else None
        return self.values or (basket.values if basket else None)

    @cached_property
    def series(self) -> pd.Series:
        found = self.weights and not (self.source.entry or self.source.column or self.components)
        if found and (headline := self._drafted.outline.headline):
            write_notes([f"The headline is {headline}."])
            return self._prices[headline].dropna()
        return self.source.series()

    @cached_property
    def adjustment(self) -> Adjustment:
        from analytics.adjusting import adjust
        from analytics.inflation.forms import as_index
        from analytics.inflation.prices import quoted

        source, settings = self.source, self.settings
        level, chained = as_index(self.series, self.stated)
        prices, notes = quoted(level)
        notes = chained + notes
        if source.entry and not notes:
            return source.adjustment(settings)
        result = adjust(prices, source.spec(settings), regressors=settings.regressors)
        write_notes([*notes, *result.notes])
        if settings.report:
            write_json(result.report(), settings.report)
        return result

    @cached_property
    def parts(self) -> "Components":
        from analytics.adjustment.prepare.inputs import within_span
        from analytics.inflation.forms import check_level

        check_level(self.series, self.stated)
        source, spec = self.source, self.source.spec(self.settings)
        headline = within_span(self.series, spec) if spec.start or spec.end else self.series
        if source.entry:
            from analytics.workspace.kinds.inflation import components_of

            if self.weights or self.components or self.chain:
                raise DeseasonError(
                    f"The basket of {source.name} is set in the catalogue. "
                    "Leave out --weights, --components and --chain."
                )
            parts = components_of(source.workspace, source.entry, headline)
        else:
            parts = self._from_files(headline)
        write_notes(parts.notes)
        return parts

    @cached_property
    def _table(self) -> "Table":
        from analytics.sources.read import read_table

        source = self.source
        return read_table(source.content, None, source.timezone, **source.reading)

    @property
    def _prices(self) -> pd.DataFrame:
        return self._table.frame

    @cached_property
    def _listed(self) -> tuple["WeightList", dict[str, int]]:
        from analytics.sources.weight_lists import cells_of, weights_of

        if not self.weights:
            raise DeseasonError("Components need their weights. Give --weights FILE.")
        try:
            cells, also = cells_of(self.weights), self._table.other_names
            listed, rows = weights_of(cells, list(self._prices), also)
        except DeseasonError as error:
            raise DeseasonError(f"In {self.weights}: {error}") from None
        if len(rows) < 2:
            raise DeseasonError(
                f"{self.weights} has no weights for the columns of {self.source.name}, such as "
                f"{self._prices.columns[-1]}. Name the items alike in both."
            )
        return listed, rows

    @cached_property
    def _drafted(self) -> "Drafted":
        from analytics.inflation.drafting import drafted

        headline = str(self.series.name) if self.source.column else None
        # Weights that are said to multiply the indices have no date to find.
        return drafted(self._prices, *self._listed, headline, "" if self.chain else None)

    def _from_files(self, headline: pd.Series) -> "Components":
        from analytics.aggregates.structure import listed as some_of
        from analytics.aggregates.weights import as_weights
        from analytics.inflation.weighting import price_basket

        if not (names := self.components):
            found, said = self._drafted, []
            if special := [found.titles[name] for name in found.outline.special]:
                said.append(f"Set aside, as they overlap the others: {some_of(special)}.")
            years = self._listed[0].values.columns
            if self._listed[0].yearly and (last := headline.index[-1].year) > years.max():
                said.append(f"There are no weights for {last}, so the items are not added up then.")
            if found.weights_date:
                said.append(
                    f"The weights fit best as shares on {found.weights_date}. To have them "
                    "multiply the indices, give --chain none."
                )
            write_notes(said)
            return found.basket(self._prices, headline, self.chain)
        if absent := [name for name in names if name not in self._prices]:
            raise DeseasonError(
                f"{self.source.name} has no column {absent[0]}. Check --components."
            )
        listed, rows = self._listed
        weights = listed.values.iloc[list(rows.values())].set_axis(list(rows)).T
        if headline.name in weights:
            total = weights.reindex(columns=names).sum(axis=1)
            if (total > 1.02 * weights[headline.name]).any():
                raise DeseasonError(
                    f"The components weigh more than {headline.name}, so some of them overlap. "
                    "Name a set that does not, or leave out --components."
                )
        given = as_weights(weights) if listed.yearly else weights.iloc[0]
        return price_basket(self._prices[names], given, headline=headline, chain=self.chain)

    @cached_property
    def items(self) -> "AdjustedItems":
        from rich.console import Console

        source, parts = self.source, self.parts
        with Console(stderr=True).status(f"Adjusting {parts.basket.prices.shape[1]} components"):
            if source.entry:
                from analytics.workspace.kinds.inflation import adjusted_items

                overrides = source.overrides(self.settings)
                items = adjusted_items(source.workspace, source.entry, parts, overrides)
            else:
                items = parts.adjust(source.spec(self.settings))
        write_notes(items.notes)
        return items
