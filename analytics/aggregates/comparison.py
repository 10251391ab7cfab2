"""Direct against indirect adjustment of one total, and an overview of every total under it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from analytics.adjustment.result import Adjustment
from analytics.aggregates import indirect, measures
from analytics.aggregates.alignment import when
from analytics.aggregates.companions import companions
from analytics.aggregates.distance import DistanceTest, distance_test
from analytics.aggregates.indirect import Adjustments
from analytics.aggregates.presence import closed_throughout, completed
from analytics.aggregates.recommendation import Recommendation, recommend
from analytics.aggregates.reconciliation import Spread, irregular_variance, reconcile
from analytics.aggregates.structure import ROOT
from analytics.aggregates.system import System
from analytics.diagnostics.verdict import diagnose
from analytics.errors import DeseasonError, hint
from analytics.series.frequency import Frequency
from analytics.series.temporal import suits_percent

ROUTES = ("direct", "indirect")
NEW_WEIGHTS = "(new weights)"
# In percent. Rounding and approximate weights stay well under this.
MOST_GAP = 2.0


@dataclass(frozen=True, eq=False)
class Comparison:
    """Growth is on the period before: in percent if `percent`, and otherwise in units.

    Attributes:
        table: `original`, `direct`, `indirect`, and `discrepancy`, which is direct less indirect.
        calendar: The total by both routes with only the calendar taken out.
        adjusted: Every leaf adjusted, and every total made from them.
        scores: The measures of the comparison, as plain JSON values.
        tree: A row for each total and leaf, in reading order.
        test: The distance test, unless `test_note` says why there is none.
        tested: The leaves that the test has a model for.
    """

    system: System
    percent: bool
    table: pd.DataFrame
    calendar: pd.DataFrame
    adjusted: pd.DataFrame
    scores: dict[str, Any]
    tree: pd.DataFrame
    test: DistanceTest | None
    tested: tuple[str, ...]
    test_note: str
    recommendation: Recommendation
    notes: tuple[str, ...]
    _filled: pd.DataFrame
    _variances: pd.DataFrame
    _week_label: str | None

    def growth(self) -> pd.DataFrame:
        """The columns of `table` as growth, and whether the routes have `opposite_signs`."""
        table = self.table.dropna(subset="direct")
        rates = measures.growth(table[["original", *ROUTES]], self.percent)
        rates["discrepancy"] = rates["direct"] - rates["indirect"]
        opposite = measures.opposite_signs(table["direct"], table["indirect"])
        return rates.assign(opposite_signs=opposite.astype(int)).iloc[1:]

    @property
    def warning(self) -> str:
        """Says so if the components do not seem to be those of the published total."""
        published = self.system.published.get(self.system.root)
        if published is None or not published.any():
            return ""
        share = 100 * (published - self.table["original"]).abs().mean() / published.abs().mean()
        if not share > MOST_GAP:
            return ""
        return (
            f"The components miss the published total by {share:.0f}%. Check the list of "
            "components and their weights before using these figures."
        )

    def gap(self) -> pd.DataFrame:
        """The `published` total, the `original` from its components, and the `gap` between."""
        if (published := self.system.published.get(self.system.root)) is None:
            raise DeseasonError(
                "There is no published total to compare with. Choose one."
                + hint("the setting total")
            )
        original = self.table["original"]
        return pd.DataFrame(
            {"published": published, "original": original, "gap": published - original}
        )

    def contributions(self, by: Frequency | None = None) -> pd.DataFrame:
        """What each component adds to the growth of the indirect total, which is their sum.

        With `by`, growth is that of the means of these longer periods.
        """
        root = self.system.root
        weights = self.system.combine_with_weights(self.adjusted)[1][root]
        total, frequency = self.adjusted[root], self.system.frequency
        parts, rest = measures.contributions(total, self.adjusted, weights)
        if rest.any():
            parts[NEW_WEIGHTS] = rest
        if by is not None and by != frequency:
            sums = parts.fillna(0).cumsum().assign(**{ROOT: total})
            means = measures.complete_means(sums, frequency, by, self._week_label)
            total, parts = means.pop(ROOT), means.diff()
        return parts.mul(100 / total.shift() if self.percent else 1, axis=0).iloc[1:]

    def linkings(self) -> pd.DataFrame:
        """The indirect total by `modified_weights`, and by `unchain`, aggregate and chain."""
        combine, root = self.system.combine, self.system.root
        return pd.DataFrame(
            {
                "modified_weights": combine(self.adjusted, "modified-weights")[root],
                "unchain": combine(self.adjusted, "unchain")[root],
            }
        )

    def reconciled(self, spread: Spread = "proportional", benchmark: bool = False) -> pd.DataFrame:
        """Like `adjusted`, but adding up to the direct total; and to raw years if `benchmark`."""
        if spread not in ("proportional", "variance"):
            raise DeseasonError(f"The spread cannot be {spread!r}. Use proportional or variance.")
        return reconcile(
            self.system,
            self.table["direct"].fillna(self.adjusted[self.system.root]),
            self.adjusted[self.system.leaves],
            self._variances if spread == "variance" else None,
            self._filled if benchmark else None,
        )

    def named(self, values: pd.DataFrame) -> pd.DataFrame:
        """Leaves and totals with the root first, called `total` unless a component is."""
        root, others = self.system.root, self.system.order[:-1]
        name = root or ("aggregate" if "total" in others else "total")
        return values[[root, *others]].rename(columns={root: name})

    def report(self) -> dict[str, Any]:
        """The findings, as plain JSON values."""
        advice = self.recommendation
        return {
            "recommendation": advice.route,
            "reasons": [advice.sentence, *advice.reasons, *filter(None, [self.warning])],
            "frequency": self.system.frequency.value,
            "in_percent": self.percent,
            **self.scores,
            "distance_test": {"note": self.test_note} | (self.test.report() if self.test else {}),
            "notes": list(self.notes),
        }


def compare_adjustments(system: System, results: Adjustments) -> Comparison:
    """`results` holds each leaf's adjustment, and each total's direct one."""
    root, leaves = system.root, system.leaves
    both = {"direct": results[root], "indirect": indirect.indirect_adjustment(system, results)}
    is_open = pd.Series(~closed_throughout(system, results), system.dates)
    results = completed(system, results)
    own = indirect.gathered(system, {n: results[n].history["adjusted"] for n in system.order})
    adjusted = system.combine(own)
    table = pd.DataFrame(
        {"original": system.raw[root], "direct": own[root], "indirect": adjusted[root]}
    )
    table["discrepancy"] = table["direct"] - table["indirect"]
    percent = _in_percent(system.raw[root][is_open], own[root], adjusted[root])
    scores: dict[str, Any] = _discrepancies(
        own[root][is_open], adjusted[root][is_open], percent
    ) | {
        "gap": _gap(system, root, percent),
        "incoherence": _incoherence(system, root, system.nodes[root].components, own, adjusted),
        "smoothness": {r: measures.roughness(table[r][is_open], system.frequency) for r in ROUTES},
        "residual_seasonality": {route: _seasonality(both[route]) for route in ROUTES},
    }
    try:
        series = companions(system, results)
        test: DistanceTest | None = distance_test(series.values.to_numpy().T, series.period)
        tested, test_note = tuple(series.values.columns), series.note
    except DeseasonError as error:
        test, tested, test_note = None, (), str(error)
    counted, spread = scores["incoherence"], measures.growth(own[root], percent).std()
    rough = scores["smoothness"]
    advice = recommend(
        {route: scores["residual_seasonality"][route]["left"] for route in ROUTES},
        test.decisive if test else None,
        counted and (counted["direct"]["1_decimals"], counted["indirect"]["1_decimals"]),
        scores["opposite_signs"]["percent"],
        scores["discrepancy"]["growth"]["rms"] / spread if spread else 0.0,
        rough["direct"]["r1"] / rough["indirect"]["r1"] if rough["indirect"]["r1"] else 1.0,
    )
    notes = indirect.component_notes(system, {name: results[name] for name in system.order})
    return Comparison(
        system=system,
        percent=percent,
        table=table.assign(**{n: table[n].where(is_open) for n in (*ROUTES, "discrepancy")}),
        calendar=indirect.calendar_adjusted(system, results).where(is_open, axis=0),
        adjusted=adjusted,
        scores=scores,
        tree=_tree(system, results, own, adjusted),
        test=test,
        tested=tested,
        test_note=test_note,
        recommendation=advice,
        notes=(*system.notes, *_gap_note(system, scores["gap"], percent), *notes),
        _week_label=results[root].spec.week_label,
        _filled=system.raw[leaves].fillna(indirect.leaf_values(system, results, "factor")),
        _variances=indirect.gathered(system, {n: irregular_variance(results[n]) for n in leaves}),
    )


def _in_percent(raw: pd.Series, *adjusted: pd.Series) -> bool:
    return suits_percent(raw) and all(values.min() > 0 for values in adjusted)


def _discrepancies(direct: pd.Series, other: pd.Series, percent: bool) -> dict[str, Any]:
    opposite = measures.opposite_signs(direct, other).iloc[1:]
    rates = measures.growth(direct, percent) - measures.growth(other, percent)
    return {
        "discrepancy": {
            "level": measures.sizes(100 * (direct / other - 1) if percent else direct - other),
            "growth": measures.sizes(rates),
        },
        "opposite_signs": {"count": int(opposite.sum()), "percent": float(100 * opposite.mean())},
    }


def _gap(system: System, name: str, percent: bool) -> dict[str, Any] | None:
    if name not in system.published:
        return None
    published, original = system.published[name], system.raw[name]
    gaps = (100 * (published / original - 1) if percent else published - original).dropna()
    if gaps.empty:
        return None
    gaps = gaps.mask((published - original).abs() <= measures.TINY * original.abs().mean(), 0.0)
    return measures.sizes(gaps) | {"largest_at": gaps.abs().idxmax().isoformat()}


def _gap_note(system: System, gap: dict[str, Any] | None, percent: bool) -> list[str]:
    if not gap or not gap["largest"]:
        return []
    unit, date = "%" * percent, when(pd.Timestamp(gap["largest_at"]), system.frequency)
    mean, largest = (
        np.format_float_positional(gap[name], 2, fractional=False, trim="-")
        for name in ("mean_absolute", "largest")
    )
    return [
        f"The published total differs from the total of its raw components by {mean}{unit} on "
        f"average, and by {largest}{unit} {date}. Both routes start from the components, so "
        "that gap is no part of the discrepancy."
    ]


def _incoherence(
    system: System, name: str, parts: Sequence[str], own: pd.DataFrame, adjusted: pd.DataFrame
) -> dict[str, dict[str, float]] | None:
    """Percent of periods. None where the total need not grow within its components' range."""
    tables = [values[[name, *parts]] for values in (own, adjusted)]
    if np.min(tables) <= 0 or system.multipliers[name].to_numpy().min() < 0:
        return None
    return {
        route: {
            f"{decimals}_decimals": float(
                100 * measures.incoherent(values[name], values.iloc[:, 1:], decimals).mean()
            )
            for decimals in measures.DECIMALS
        }
        for route, values in zip(ROUTES, tables, strict=True)
    }


def _seasonality(result: Adjustment) -> dict[str, Any]:
    diagnosis = diagnose(result)
    tested = {c: found for c, found in diagnosis.evidence["seasonality"].items() if found["tested"]}
    cycles = [cycle for cycle, found in tested.items() if found["after"]]
    return {
        "left": bool(cycles) if tested else None,
        "cycles": cycles,
        "verdict": diagnosis.verdict,
        "reason": diagnosis.reasons[0],
    }


def _tree(
    system: System, results: Adjustments, own: pd.DataFrame, adjusted: pd.DataFrame
) -> pd.DataFrame:
    """A total that two others share is spelt out once. A second breakdown has a row of its own."""
    seen: set[str] = set()

    def rows(name: str, depth: int, share: float) -> Iterator[dict[str, Any]]:
        result, node = results[name], system.nodes.get(name)
        row = {"name": name, "title": system.titles[name], "depth": depth, "share": share}
        row |= {"kind": "total" if node else "series", "method": result.method}
        row |= {"transform": result.transform, "seasonal": bool(result.cycles)}
        if node is None:
            yield row
            return
        percent = _in_percent(system.raw[name], own[name], adjusted[name])
        found = _discrepancies(own[name], adjusted[name], percent)
        row |= {"in_percent": percent, "opposite_signs": found["opposite_signs"]["percent"]}
        row |= {"growth_discrepancy": found["discrepancy"]["growth"]["mean_absolute"]}
        yield row | incoherences(name, node.components)
        if name in seen:
            return
        seen.add(name)
        last = system.raw[list(node.components)].dropna().iloc[-round(system.frequency.per_year) :]
        parts = system.multipliers[name].iloc[-1] * last.mean()
        for each in node.components:
            yield from rows(each, depth + 1, 100 * parts[each] / (parts.abs().sum() or np.nan))
        if node.cross:
            yield row | {"kind": "cross", "share": np.nan} | incoherences(name, node.cross)
            for each in node.cross:
                yield from rows(each, depth + 1, np.nan)

    def incoherences(name: str, parts: Sequence[str]) -> dict[str, float]:
        found = _incoherence(system, name, parts, own, adjusted)
        return {
            f"incoherent_{route}_{decimals}": found[route][f"{decimals}_decimals"]
            if found
            else np.nan
            for route in ROUTES
            for decimals in measures.DECIMALS
        }

    table = pd.DataFrame(rows(system.root, 0, np.nan))
    return table.assign(in_percent=table["in_percent"].eq(True))
