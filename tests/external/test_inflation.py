"""The figures of the Reserve Bank of India's report, of Eurostat and of the BLS."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from analytics.inflation.analysis import measure_inflation
from analytics.inflation.weighting import price_basket
from dashboard.cli import main


def table(path):
    return pd.read_csv(path, index_col=0, parse_dates=True)


def inflation(*arguments):
    result = CliRunner().invoke(main, ["inflation", *map(str, arguments)])
    assert result.exit_code == 0, result.output
    return table(io.StringIO(result.stdout))


@pytest.mark.parametrize(("name", "count", "digits"), [("monthly", 72, 1), ("weekly", 83, 2)])
def test_every_published_annual_rate(shared, name, count, digits):
    path = shared / f"shippable/paper-tables/india_wpi_{name}.csv"
    gaps = (inflation(path, "--column", "wpi")["yoy"] - table(path)["published_yoy"]).dropna()
    assert len(gaps) == count
    assert gaps.abs().max() <= 0.5 / 10**digits + 1e-9


def test_table_16(shared):
    folder = shared / "shippable/paper-tables"
    weeks = inflation(folder / "india_wpi_weekly.csv", "--column", "wpi")["2006-04":"2007-03"]
    ends = weeks["yoy_ma4"].resample("MS").last()
    assert list(ends.round(1)) == [3.8, 4.8, 5.1, 4.7, 5.1, 5.3, 5.4, 5.5, 5.8, 6.4, 6.3, 6.4]
    months = inflation(folder / "india_wpi_weekly.csv", "--column", "wpi", "--by", "month-end")
    printed = table(folder / "india_wpi_monthly.csv")["wpi"]["2005-04":]
    assert list(months["index"][:"2007-03"]) == list(printed)

    flags = ("--column", "wpi", "--fiscal-start", "April")
    fixed = inflation(folder / "india_wpi_monthly.csv", *flags)["fixed_base"]["2006-04":]
    # The report adjusted a longer series, with its own settings.
    printed = [0.5, 1.6, 1.8, 2.3, 3.0, 3.8, 4.1, 4.6, 5.2, 5.9, 6.0, 6.8]
    assert fixed.to_numpy() == pytest.approx(printed, abs=0.5)


def test_tables_8_11_and_12(shared):
    prices = table(shared / "test-only/series/in_wpi_1993_94_monthly.csv")[:"2007-03"]
    weights = pd.read_csv(
        shared / "test-only/series/in_wpi_1993_94_weights.csv", dtype={"code": str}
    )
    years = measure_inflation(prices["1000000000"], fiscal_start=4).seasonality()
    printed = table(shared / "shippable/paper-tables/india_wpi_seasonal_factors.csv")
    gaps = years.iloc[1:-1, :12].to_numpy(float).ravel() - printed["published_factor"]
    assert gaps.abs().mean() < 0.1
    assert years.loc["Average", "range"] == pytest.approx(1.4, abs=0.15)

    foods = [f"11010{n}0000" for n in range(1, 7)]
    codes, produce = [*foods, "1102000000", "1103000000", "1200000000", "1300000000"], foods[1]
    parts = price_basket(
        prices[codes], weights.set_index("code")["weight"], headline=prices["1000000000"]
    )
    assert parts.contributions()["residual"].abs().max() < 0.15
    items = parts.adjust()
    widest = parts.seasonality(items, 4).iloc[0]
    assert (widest.name, widest["peak_in"], widest["class"]) == (produce, "Oct", "10 and above")
    rest = measure_inflation(parts.without([produce], items), fiscal_start=4).seasonality()
    assert rest.loc["Average", "range"] == pytest.approx(0.9, abs=0.15)


def test_euro_area_contributions_add_up_to_the_published_rate(shared):
    folder, divisions = shared / "test-only/series", [f"CP{n:02}" for n in range(1, 13)]
    source = (folder / "ea_hicp_index_monthly.csv", "--column", "CP00", "--table", "contributions")
    source += ("--weights", folder / "ea_hicp_weights_annual.csv")
    found = inflation(*source, "--components", ",".join(divisions))["2007":]
    published = 100 * table(source[0])["CP00"].pct_change(12)["2007":]
    assert np.abs(found[divisions].sum(axis=1).to_numpy() - published.to_numpy()).max() < 0.05
    uncut = inflation(*source)["2007":]
    np.testing.assert_allclose(uncut[divisions], found[divisions], atol=1e-6)


def test_the_us_cpi_against_the_bls(shared):
    official = table(shared / "shippable/series/us_cpi_major_monthly.csv")
    ours = inflation("us_cpi")
    gaps = (ours["change"] - 100 * official["all_items_sa"].pct_change())["2015":]
    assert gaps.count() == 138
    assert np.sqrt((gaps**2).mean()) < 0.06

    assert ours.loc["2025-10-01"].isna().all()
    assert ours.loc["2025-11-01", ["change", "base_effect", "momentum"]].isna().all()
    index, year = official["all_items_nsa"], pd.DateOffset(years=1)
    for date, rate in ours["yoy"]["2025":].drop(pd.Timestamp("2025-10-01")).items():
        assert rate == pytest.approx(100 * (index[date] / index[date - year] - 1))
