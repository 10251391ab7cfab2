"""Chain-linking against two published totals."""

import pandas as pd

from analytics.aggregates.current_prices import weighted_columns
from analytics.aggregates.structure import ROOT
from analytics.aggregates.system import build
from tests.aggregates.test_system import system_of


def read(shared, name):
    return pd.read_csv(shared / "test-only/series" / f"{name}.csv", index_col=0, parse_dates=True)


def largest_gap(system):
    """In percent, with both series at the same mean level."""
    ratio = system.raw[ROOT] / system.published[ROOT]
    assert ratio.count() == len(system.raw)
    return 100 * (ratio / ratio.mean() - 1).abs().max()


def test_euro_area_divisions_chain_to_the_hicp(shared):
    index, weights = read(shared, "ea_hicp_index_monthly"), read(shared, "ea_hicp_weights_annual")
    divisions = [f"CP{number:02}" for number in range(1, 13)]
    system = system_of(index, weights, components=divisions, total="CP00", chain="december")
    assert len(system.raw) == len(index) and system.base_year == 2015
    assert largest_gap(system) < 0.05


def test_german_industries_chain_to_value_added(shared):
    table = read(shared, "de_gva_chain_quarterly")
    volumes, values = (
        table.filter(like=kind)
        .rename(columns=lambda name: name.rsplit("_", 2)[0])
        .drop(columns="C")
        for kind in ("_clv15_nsa", "_cp_nsa")
    )
    weights = values.groupby(values.index.year + 1).sum()
    assert largest_gap(system_of(volumes, weights, total="TOTAL", chain="annual-overlap")) < 0.02
    assert largest_gap(system_of(volumes, total="TOTAL")) > 1


def test_german_value_added_gets_its_level_from_the_table_as_published(shared):
    table = read(shared, "de_gva_chain_quarterly")
    names = [n for n in table.filter(like="_clv15_nsa") if not n.startswith(("C_", "TOTAL"))]
    nodes, _ = weighted_columns(table, names, None, table, "annual-overlap", {})
    total = build(dict(table.items()), nodes).raw[ROOT]
    assert 100 * (total / table["TOTAL_clv15_nsa"] - 1).abs().max() < 0.02
