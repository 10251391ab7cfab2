"""A spec file gives the program's own figures, and behaves as any other settings do."""

import numpy as np
import pytest

import analytics
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.monitoring import policies
from analytics.sources.x13.reading import read_any
from tests.spec_files import AIRLINE, CLOSE, datevalue, gap, ours, sales, spec_in, theirs

TD = AIRLINE + "regression{variables=(td easter[8] ao2010.oct ls2013.4)}\n"
ADDITIVE = "arima{model=(0 1 [1,3])(0 1 1)12}\nregression{variables=(td1coef AO2010.Oct)}\n"
CASES = {
    "filters alone": ("x11{seasonalma=s3x9 trendma=23 sigmalim=(1.8,)}", None),
    "trading days": (TD + "x11{}", None),
    "seats": (TD + "seats{}", None),
    "additive": (ADDITIVE + "x11{mode=add}", None),
    "additive seats": ("arima{model=(0 1 1)(0 1 1)} seats{}", None),
    "log-additive": (TD + "x11{mode=logadd}", None),
    "pseudo-additive": ("x11{mode=pseudoadd}", None),
    "constant": (TD.replace("=log", "=log constant=50") + "x11{}", None),
    "power": (AIRLINE.replace("function=log", "power=0.5") + "x11{}", None),
    "month's length": (AIRLINE.replace("=log", "=log adjust=lom") + "x11{}", None),
    "outliers out": (TD + "x11{final=(ao ls)}", None),
    "forced": (TD + "x11{} force{type=regress rho=0.8}", "saa"),
    "rounded": (TD + "x11{} force{type=denton round=yes}", "rnd"),
    "irregular's regression": ("x11{} x11regression{variables=td}", None),
    "odd outliers": (
        AIRLINE
        + "regression{variables=(rp2006.1-2007.1 tl2012.1-2012.5 so2010.3 td/2011.jan/)}\nx11{}",
        None,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_figures_are_the_programs(case, tmp_path):
    body, code = CASES[case]
    result = ours(path := spec_in(tmp_path, body))
    assert gap(result, theirs(path, code)) < CLOSE
    in_amounts = "additive" in case.removeprefix("log-additive") or case == "constant"
    assert result.transform == ("none" if in_amounts else "log")
    assert ("takes out more" in " ".join(result.notes)) == (case == "outliers out")
    assert gap(result, theirs(path, "s12" if "seats" in body else "d12"), "trend") < CLOSE


def test_factors_ahead_are_the_programs_and_move_no_figure(tmp_path):
    path = spec_in(tmp_path, TD + "x11{appendfcst=yes}")
    result = ours(path, horizon=30)
    assert gap(result, theirs(path)) < CLOSE
    np.testing.assert_allclose(result.components["factor"][:156], theirs(path, "d16"), rtol=CLOSE)
    longer = spec_in(tmp_path, TD + "forecast{maxlead=30} x11{appendfcst=yes}")
    np.testing.assert_allclose(result.components["calendar"], theirs(longer, "d18"), rtol=CLOSE)


def test_quarters_spans_gaps_and_wild_values(tmp_path):
    series = sales(years=20, period=4)
    series.iloc[30], series.iloc[50] = np.nan, series.iloc[50] * 100
    own = "span=(2006.2, 2023.3) modelspan=(2008.1, 2022.4)"
    result = ours(path := spec_in(tmp_path, AIRLINE + "x11{}", series, own, period=4))
    assert gap(result, theirs(path)) < CLOSE
    assert result.history["imputed"].sum() == 1
    assert str(result.residuals.last_valid_index().date()) == "2022-10-01"


def test_regressors_and_priors_come_from_their_files_and_keep_their_dates(tmp_path):
    ahead = sales(years=14)
    (tmp_path / "strike.dat").write_text("\n".join(str(int(at == 69)) for at in range(168)))
    (tmp_path / "prior.dat").write_text(datevalue(ahead * 0 + 1 + 0.1 * (ahead.index.year > 2012)))
    body = AIRLINE.replace("=log", '=log file="prior.dat" format=datevalue mode=ratio')
    spike = ours(
        spec_in(tmp_path, body + "regression{variables=ao2010.10} x11{}", own="span=(2007.1,)")
    )
    body += 'regression{user=strike file="strike.dat" usertype=holiday}\nx11{}'
    result = ours(path := spec_in(tmp_path, body, own="span=(2007.1,)"), horizon=12)
    assert gap(result, theirs(path)) < CLOSE
    assert result.effects[0].estimate == pytest.approx(spike.outliers[0].estimate, rel=1e-4)
    assert result.components["calendar"].iloc[-13:].to_numpy() == pytest.approx(1.1)


def test_automatic_choices_are_written_down_and_can_be_held(tmp_path):
    body = (
        "transform{function=auto} regression{aictest=td}\nautomdl{maxorder=(1 1)} outlier{} x11{}"
    )
    result = ours(path := spec_in(tmp_path, body))
    assert gap(result, theirs(path)) < CLOSE
    planted = {("AO", "2010-10-01"), ("LS", "2013-04-01")}
    assert planted <= {(o.kind, str(o.date)) for o in result.spec.add_outliers}
    assert result.spec.order and result.spec.outliers == "none" and "aictest" not in result.spec.x13
    again = analytics.adjust(sales(), Spec.from_toml(result.spec.to_toml()))
    assert gap(again, result.history["adjusted"].to_numpy()) < 1e-4


def test_policies_hold_factors_and_models(tmp_path):
    spec = Spec(**read_any(spec_in(tmp_path, TD + "x11{}")).settings)
    base = policies.with_forecast(sales()[:-6], spec)
    held = policies.current(base, sales())
    np.testing.assert_allclose(held.history["factor"], base.components["factor"][:144])
    again = policies.partial_concurrent(base, sales(), spec)
    assert gap(again, theirs(tmp_path / "sales.spc")) < CLOSE


def test_an_old_vintage_leaves_out_what_lies_after_it_and_says_so(tmp_path):
    path = spec_in(tmp_path, TD + "outlier{span=(2016.1,)} x11{}", own="modelspan=(2006.1,2016.6)")
    result = ours(path, end="2012-12-31")
    assert "LS2013.4" in " ".join(result.notes) and "none is searched" in " ".join(result.notes)
    body = TD.replace("ls2013.4", "") + "x11{}"
    assert gap(result, theirs(spec_in(tmp_path, body, sales()[:96], "modelspan=(2006.1,)"))) < CLOSE


def test_outliers_can_be_added_and_dropped(tmp_path):
    path = spec_in(tmp_path, AIRLINE + "outlier{} x11{}")
    result = ours(
        path, add_outliers=[{"kind": "TC", "date": "2008-02-01"}], drop_outliers=["2010-10-01"]
    )
    dates = {outlier.date for outlier in result.outliers}
    assert {"2008-02-01", "2013-04-01"} <= dates and "2010-10-01" not in dates


def test_what_is_not_honoured_is_named(tmp_path):
    body = "x11{print=all savelog=q} history{estimates=sadj} metadata{keys='a' values='b c'}"
    notes = " ".join(ours(spec_in(tmp_path, body, own="comptype=add"), force_totals=True).notes)
    assert all(
        name in notes
        for name in ("history, metadata", "print, savelog", "comptype", "force_totals")
    )


@pytest.mark.parametrize(
    ("body", "settings", "words"),
    [
        ("x11{seasonalma=s3x4}", {}, "X-13 refused.*s3x3"),
        ("x11{}", {"method": "seats"}, "asks for x11"),
        ("x11{}", {"transform": "none"}, "another transform"),
    ],
)
def test_no_other_method_takes_over(body, settings, words, tmp_path):
    with pytest.raises(DeseasonError, match=words):
        ours(spec_in(tmp_path, body), **settings)


def test_zeros_at_the_ends_of_dated_values_are_data(tmp_path):
    series = sales()
    series.iloc[[0, -1]] = 0
    result = ours(path := spec_in(tmp_path, "x11{mode=add}", series))
    np.testing.assert_allclose(result.history["adjusted"], theirs(path), atol=CLOSE)


def test_a_ramp_that_is_under_way_ends_with_the_data(tmp_path):
    body = AIRLINE + "regression{variables=rp2016.3-2017.3} x11{}"
    result = ours(spec_in(tmp_path, body))
    assert gap(result, theirs(spec_in(tmp_path, body.replace("2017.3", "2016.12")))) < CLOSE
