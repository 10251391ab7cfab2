"""The Inflation page and command, without a browser."""

import io
from types import SimpleNamespace

import pandas as pd
import pytest
import tomli_w
from click.testing import CliRunner

from analytics.inflation.base_effects import Move
from analytics.series.frequency import Frequency
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds.inflation import components_of
from dashboard import frame
from dashboard.cli import main
from dashboard.pages.inflation import words
from dashboard.view import View, Visitor
from tests.dashboard.client import text_of
from tests.inflation import planted

FOLDS = "measures,components,without,core,seasonal,official"
YEARS = {"daily": 3, "business-daily": 3, "weekly": 4, "monthly": 6, "quarterly": 8}


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    folder, series, settings = tmp_path_factory.mktemp("prices"), {}, {}
    components = {name: {"weight": weight} for name, weight in planted.WEIGHTS.items()}
    for name in ("fruit", "bread"):
        components[name]["group"] = "Food, fresh"
    for frequency, years in YEARS.items():
        prices = planted.items(frequency, years)
        prices["total"] = prices @ pd.Series(planted.WEIGHTS) / 100
        prices["gappy"] = prices["fruit"].mask(prices.index.month == 1, 0)
        prices.drop(prices.index[-7]).to_csv(folder / f"{frequency}.csv")
        series[frequency] = {"file": f"{frequency}.csv", "column": "total"}
        if frequency in ("monthly", "quarterly"):
            series[frequency]["method"] = "airline"
        settings[frequency] = {"file": f"{frequency}.csv", "components": components, "target": 2}
    monthly = series["monthly"] | {"price_index": True}
    series |= {name: monthly | {"column": name} for name in ("gappy", *planted.WEIGHTS)}
    series |= {"linked": monthly, "young": monthly | {"start": "2016-11-01"}}
    settings["linked"] = {"components": components, "weights": "weights.csv", "official": "rent"}
    pd.DataFrame(planted.WEIGHTS, planted.dates_of()[::12]).to_csv(folder / "weights.csv")
    added = {"file": "monthly.csv", "method": "airline", "price_index": True, "total": "total"}
    added |= {"components": list(planted.WEIGHTS), "weights": planted.WEIGHTS}
    document = {"series": series, "inflation": settings, "aggregates": {"added": added}}
    (folder / "catalogue.toml").write_text(tomli_w.dumps(document))
    with Workspace(folder) as workspace:
        yield workspace


def draw(workspace, id, **query):
    view = View(workspace, Visitor("me", True), "inflation", id, query)
    text = text_of(frame.draw(view))
    assert not view.problems
    return {name: shown.table for name, shown in view.downloads.items()}, text


def run(workspace, *arguments):
    result = CliRunner().invoke(main, ["inflation", *arguments, "--workspace", workspace.folder])
    assert result.exit_code == 0, result.output
    return pd.read_csv(io.StringIO(result.stdout), index_col=0)


@pytest.mark.parametrize("id", [*YEARS, "linked", "added"])
def test_every_section_draws(workspace, id):
    tables, text = draw(workspace, id, open=FOLDS, exclude="Food; fresh,fuel")
    charts = {"rates", "base", "outlook", "measures", "contributions", "without", "core"}
    assert set(tables) >= charts | {"breadth", "items", "factors", "season-without"}
    assert all(table.notna().any(axis=None) for table in tables.values())
    assert "than a year before" in text
    assert ("Without fuel" if id == "added" else "Without food, fresh and fuel") in text
    assert ("official" in tables) == (id == "linked")
    assert ("published total is" in text) == (id == "added")


def test_the_page_and_the_command_agree(workspace):
    tables, _ = draw(workspace, "monthly", open=FOLDS, exclude="fuel", range="all")
    file, weights = (str(workspace.folder / name) for name in ("monthly.csv", "weights.csv"))
    own = (
        file,
        "--column",
        "total",
        "--method",
        "airline",
        "--weights",
        weights,
        "--chain",
        "none",
    )
    for source in (("monthly",), own):
        for chart, column, flags in (
            ("rates", "change", ()),
            ("outlook", "recent", ("--table", "outlook")),
            ("without", "annualised_3m", ("--exclude", "fuel", "--table", "all")),
            ("contributions", "fuel", ("--table", "contributions")),
            ("core", "trimmed_mean", ("--table", "core")),
            ("factors", "range", ("--table", "seasonality")),
        ):
            printed = run(workspace, *source, *flags)[column].dropna().to_numpy()
            assert printed == pytest.approx(tables[chart][column].dropna().to_numpy())


def test_the_commands_columns(workspace):
    main_ones = "index adjusted yoy change change_annualised fixed_base base_effect momentum"
    assert " ".join(run(workspace, "monthly")) == main_ones
    assert " ".join(run(workspace, "weekly")) == f"{main_ones} yoy_ma4 yoy_ma12 yoy_ma52"


@pytest.mark.parametrize("transform", ["auto", "log"])
def test_zeros_are_missing_prices(workspace, transform):
    tables, text = draw(workspace, "gappy", transform=transform)
    assert "treated as missing prices" in text
    assert tables["rates"]["change"].abs().max() < 2
    assert run(workspace, "gappy", "--transform", transform)["change"].abs().max() < 2


def test_a_young_index_gives_what_it_can(workspace):
    tables, text = draw(workspace, "young", open=FOLDS)
    assert tables["rates"]["yoy"].count() == 2
    assert "too short for its annual cycle" in text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("monthly", "--fiscal-start", "13"), "no month"),
        (("monthly", "--exclude", "meat"), "no component 'meat'"),
        (("monthly", "--table", "core", "--trim", "60"), "Give 0 to 49"),
        (("monthly", "--table", "outlook", "--pace", "-100"), "above -100"),
        (("rent", "--table", "contributions"), "has no components"),
    ],
)
def test_mistakes_exit_with_2(workspace, flags, message):
    result = CliRunner().invoke(main, ["inflation", *flags, "--workspace", workspace.folder])
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize(
    ("before", "rate", "base", "ending"),
    [
        (2.7, 2.9, 0.25, "0.2 points more than in July; all of the rise is a base effect."),
        (3.3, 2.9, -0.1, "0.4 points less than in July; most of the fall is new momentum."),
        (2.91, 2.94, 0.2, "than a year before, the same rate as in July."),
        (-0.1, -0.5, -0.2, "below that in July; about half of the fall is a base effect."),
    ],
)
def test_the_opening_sentence(before, rate, base, ending):
    dates = pd.to_datetime(["2020-07-01", "2020-08-01"])
    move = Move(*dates, before, rate, 0, base, rate - before - base)
    sentence = text_of(words.headline(move, Frequency.MONTHLY))
    side = "higher" if rate > 0 else "lower"
    assert sentence.startswith(f"Prices were {abs(rate):.1f}% {side} in August 2020")
    assert sentence.endswith(ending)


def test_the_reports_episodes_are_base_effects():
    with Workspace() as bundled:
        for span in ({"from": "2006-09-01"}, {"from": "2006-09-30", "by": "own"}):
            _, text = draw(bundled, "india_wpi", to="2007-01-31", **span)
            assert "to 6.69%, while prices rose by 0.34%: most of the rise is a base effect" in text
        _, text = draw(bundled, "india_wpi", to="2007-09-30")
        assert "The annual rate fell although unadjusted prices rose" in text


def test_the_bundled_cpi_shows_its_gap_and_its_basket_fits():
    with Workspace() as bundled:
        assert "October 2025 is missing" in draw(bundled, "us_cpi")[1]
        assert "October 2025" not in draw(bundled, "us_cpi", to="2025-09-30")[1]
        entry = bundled.entry("us_cpi")
        parts = components_of(bundled, entry, bundled.series(entry)["2005":])
        core = pd.read_csv(bundled.catalogue.locate(entry.file), index_col=0, parse_dates=True)
    gaps = parts.without(["Food", "Energy"]).index.pct_change(12) - core["core_nsa"].pct_change(12)
    assert 100 * gaps["2024":].abs().max() < 0.1


@pytest.mark.parametrize("momentum", [0.29, 0.31])
def test_a_rate_that_stays_is_not_said_to_move(momentum):
    parts = {"base_effect": -0.3, "momentum": momentum, "change": momentum - 0.3}
    said = words.warning(SimpleNamespace(price_change=0.3, **parts))
    assert "shows almost none of that" in said
