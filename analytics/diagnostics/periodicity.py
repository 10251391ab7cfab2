"""Mák's analysis from a dated series to a sentence: are trend and season interrelated?"""

import calendar
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from analytics.errors import DeseasonError, ModelError, hint
from analytics.models import periodic, periodic_integration
from analytics.models.periodic import TERMS, FTest, Sample
from analytics.series.frequency import Frequency
from analytics.series.grid import regularize
from analytics.series.temporal import aggregate

LEVEL = 0.05
HIGHEST_ORDER = 4
# A month or day is averaged only if this share of it is there, since a part is not typical.
COVERAGE = 0.8


@dataclass(frozen=True, eq=False)
class PeriodicAnalysis:
    """The estimates and tests as `report`, and the series under each filter as `differences`."""

    report: dict[str, Any]
    differences: pd.DataFrame


def periodic_analysis(
    series: pd.Series,
    *,
    transform: str = "none",
    order: int | None = None,
    terms: str = "constant",
    by: str | None = None,
    regressors: pd.DataFrame | None = None,
) -> PeriodicAnalysis:
    """Fit PAR and PIAR models to the series and test them.

    Args:
        order: 1 or 2; by default the F test of the second lag decides.
        terms: The intercepts and trends, a key of `TERMS`.
        by: `weekday` or `month`; by default weekdays for daily data, and months for hourly
            and weekly data.
    """
    _check_options(transform, order, terms, by)
    gridded = regularize(series)
    notes = list(gridded.notes)
    by = _season_unit(gridded.frequency, by)
    values = _averaged(gridded.values, gridded.frequency, by)
    if len(values) != len(gridded.values):
        notes.append(f"The series is averaged by {'day' if by == 'weekday' else by}.")
    if transform == "log":
        if (values <= 0).any():
            raise DeseasonError(
                "The series has zeros or negative values, which have no logarithm. "
                "Use levels." + hint('transform="none"')
            )
        values = np.log(values)
    season, names = _seasons(pd.DatetimeIndex(values.index), by)
    extra = _aligned(regressors, values, by)

    def sample_of(lags: int) -> Sample:
        return periodic.lagged_sample(
            values.to_numpy(), season, len(names), lags, terms, extra.to_numpy()
        )

    samples = [sample_of(lags) for lags in range(1, (order or 1) + 1)]
    try:
        while len(samples) <= HIGHEST_ORDER:
            samples.append(sample_of(len(samples) + 1))
    except ModelError:
        pass  # The series supports no higher order.
    orders = _orders(samples)
    wanted = next(
        (row["order"] for row in orders if not _rejects(row["f_next_order"])), len(orders)
    )
    if order is None:
        order = min(wanted, 2)
        if wanted > 2:
            notes.append(f"The F tests ask for order {wanted}; the integrated model stops at 2.")
    report = _estimates(samples[order - 1], list(extra.columns), transform)
    if report["lr_tau"] > 0 and report["lr"] > report["critical_values"]["lr"]["5%"]:
        notes.append(
            "The largest root lies above one: the series grows faster than a unit root allows. "
            "Try the log transform or a trend."
        )
    report |= {
        "seasons": names,
        "season_unit": by,
        "f_next_order": orders[order - 1]["f_next_order"],
        "order_selection": orders,
        "notes": notes,
    }
    previous, seasonal = values.shift(1), values.diff(len(names))
    differences = {
        "periodic": values - np.asarray(report["alpha"])[season] * previous,
        "seasonal": seasonal,
        "double": seasonal.diff(),
    }
    return PeriodicAnalysis(report, pd.DataFrame(differences))


def _check_options(transform: str, order: int | None, terms: str, by: str | None) -> None:
    for name, value, allowed in (
        ("transform", transform, ("none", "log")),
        ("order", order, (None, 1, 2)),
        ("terms", terms, tuple(TERMS)),
        ("by", by, (None, "weekday", "month")),
    ):
        if value not in allowed:
            choices = ", ".join(str(choice) for choice in allowed if choice)
            raise DeseasonError(f"The option {name} cannot be {value!r}. Choose from {choices}.")


def season_units(frequency: Frequency) -> tuple[str, ...]:
    """What the seasons can be at this frequency, the default first."""
    if frequency in (Frequency.DAILY, Frequency.BUSINESS_DAILY):
        return ("weekday", "month")
    if frequency is Frequency.HOURLY:
        return ("month", "weekday")
    return ("quarter",) if frequency is Frequency.QUARTERLY else ("month",)


def _season_unit(frequency: Frequency, by: str | None) -> str:
    if by is not None and by not in season_units(frequency):
        raise DeseasonError(
            f"A {frequency} series cannot be analysed by {by}. Leave that option out."
        )
    return by or season_units(frequency)[0]


def _averaged(values: pd.Series, frequency: Frequency, by: str) -> pd.Series:
    if season_units(frequency)[0] == "weekday" == by or frequency.per_year <= 12:
        return values
    periods = aggregate(
        values, frequency, Frequency.DAILY if by == "weekday" else Frequency.MONTHLY
    )
    means = periods["value"].where(periods["coverage"] >= COVERAGE)
    if not means.count():
        raise DeseasonError(f"No {by} of the series is nearly complete. Give a longer series.")
    return means.loc[means.first_valid_index() : means.last_valid_index()]


def _seasons(dates: pd.DatetimeIndex, by: str) -> tuple[np.ndarray, list[str]]:
    if by == "weekday":
        days, season = np.unique(dates.day_of_week, return_inverse=True)
        return season, [calendar.day_name[day] for day in days]
    if by == "quarter":
        return dates.quarter.to_numpy() - 1, ["Q1", "Q2", "Q3", "Q4"]
    return dates.month.to_numpy() - 1, list(calendar.month_name)[1:]


def _aligned(regressors: pd.DataFrame | None, values: pd.Series, by: str) -> pd.DataFrame:
    if regressors is None:
        return pd.DataFrame(index=values.index, dtype=float)
    rule = {"weekday": "D", "month": "MS", "quarter": "QS"}[by]
    aligned = regressors.astype(float).tz_localize(None).resample(rule).mean().reindex(values.index)
    for name, column in aligned[values.notna()].items():
        if column.hasnans:
            raise DeseasonError(
                f"The regressor {name!r} has no value for {column.isna().idxmax():%Y-%m-%d}. "
                "Give one for every period of the series."
            )
    return aligned


def _plain(test: FTest | None) -> dict[str, Any] | None:
    return None if test is None else {**asdict(test), "df": list(test.df)}


def _rejects(test: dict[str, Any] | None) -> bool:
    return test is not None and test["p_value"] < LEVEL


def _orders(samples: list[Sample]) -> list[dict[str, Any]]:
    """Each order's criteria, on the rows that all share, and the test of one more lag."""
    rows = []
    for order in range(1, min(len(samples), HIGHEST_ORDER) + 1):
        fit = periodic.fit_par(samples[-1].shortened(order))
        further = periodic.last_lag_test(samples[order]) if order < len(samples) else None
        rows.append(
            {
                "order": order,
                "aic": fit.criterion(2),
                "bic": fit.criterion(np.log(fit.observations)),
                "f_next_order": _plain(further),
            }
        )
    return rows


def _term_tests(sample: Sample) -> dict[str, dict[str, Any] | None]:
    """Whether the data ask for more intercepts or trends, one step at a time."""
    steps = {
        "seasonal_intercepts": ("constant", "seasonal_intercepts"),
        "trend": ("seasonal_intercepts", "seasonal_intercepts_common_trend"),
        "seasonal_trends": (
            "seasonal_intercepts_common_trend",
            "seasonal_intercepts_seasonal_trends",
        ),
    }
    return {
        name: _plain(periodic.f_test(*(periodic.fit_par(replace(sample, terms=t)) for t in pair)))
        for name, pair in steps.items()
        if _has_room(replace(sample, terms=pair[1]))
    }


def _has_room(sample: Sample) -> bool:
    used = sample.seasons * sample.order + sample.deterministic().shape[1]
    return len(sample.values) >= used + periodic.SPARE_OBSERVATIONS


def _estimates(sample: Sample, regressors: list[Any], transform: str) -> dict[str, Any]:
    free = periodic.fit_par(sample)
    integrated = periodic_integration.fit_piar(sample)
    root = periodic_integration.unit_root_test(sample, integrated)
    impact = periodic_integration.impact_matrix(integrated.alpha)
    distance = np.abs(integrated.alpha - 1) / integrated.alpha_errors
    # With one intercept the coefficients must also stand in for a fixed seasonal pattern,
    # so only periodicity that survives an intercept for each season says anything.
    decisive = sample
    if TERMS[sample.terms][0] != "seasonal":
        terms = "seasonal_intercepts" + ("_common_trend" if TERMS[sample.terms][1] else "")
        decisive = replace(sample, terms=terms)
    beyond_pattern = periodic.periodicity_test(decisive) if _has_room(decisive) else None
    first = len(free.coefficients) - len(regressors)
    report = {
        "transform": transform,
        "terms": sample.terms,
        "order": sample.order,
        "observations": free.observations,
        "phi": periodic.autoregressive_table(sample, free.coefficients).tolist(),
        "phi_se": periodic.autoregressive_table(sample, free.standard_errors).tolist(),
        "par_rss": free.rss,
        "regressors": [
            {"name": str(name), "estimate": float(estimate), "standard_error": float(error)}
            for name, estimate, error in zip(
                regressors, free.coefficients[first:], free.standard_errors[first:], strict=True
            )
        ],
        "alpha": integrated.alpha.tolist(),
        "alpha_se": integrated.alpha_errors.tolist(),
        "alpha_p_equals_one": (2 * scipy.special.stdtr(integrated.fit.df, -distance)).tolist(),
        "beta": integrated.beta.tolist(),
        "beta_se": integrated.beta_errors.tolist(),
        "piar_rss": integrated.fit.rss,
        "lr": root.lr,
        "lr_tau": root.lr_tau,
        "largest_root": root.largest_root,
        "critical_values": {
            name: {"5%": five, "10%": ten} for name, (five, ten) in root.critical_values.items()
        },
        "unit_root": not root.rejected,
        "f_periodicity": _plain(periodic.periodicity_test(sample)),
        "f_periodicity_beyond_pattern": _plain(beyond_pattern),
        "f_plus_one": _plain(periodic_integration.fixed_root_test(sample, integrated, 1)),
        "f_minus_one": _plain(periodic_integration.fixed_root_test(sample, integrated, -1)),
        "f_terms": _term_tests(sample),
        "impact": impact.tolist(),
    }
    report["interrelated"], report["conclusion"] = _conclusion(report)
    return report


def _conclusion(report: dict[str, Any]) -> tuple[bool | None, str]:
    logs = report["transform"] == "log"
    keep = "the log transform suits it" if logs else "this gives no reason to take logs"
    periodic_fit = _rejects(report["f_periodicity"])
    if periodic_fit and report["f_periodicity_beyond_pattern"] is None:
        return None, (
            "The series is too short to tell interrelated trend and season from a fixed seasonal "
            "pattern, so leave the transform to the adjustment's own test."
        )
    if not _rejects(report["f_periodicity_beyond_pattern"]):
        why = (
            "the coefficients differ only as far as a fixed seasonal pattern explains"
            if periodic_fit
            else "each season depends on the one before in the same way"
        )
        return False, f"Trend and season are not interrelated: {why}, and {keep}."
    if not report["unit_root"]:
        return False, (
            "Trend and season are not interrelated through a stochastic trend: shocks pass on "
            "differently in each season but die away, so the series needs no differencing and "
            "the test does not decide the transform."
        )
    for name, root in (("f_plus_one", "an ordinary"), ("f_minus_one", "a seasonal")):
        if report[name] is not None and not _rejects(report[name]):
            return False, (
                f"Trend and season are not interrelated: the series has {root} unit root, only "
                f"its short-run dynamics vary with the season, and {keep}."
            )
    if logs:
        return True, (
            "Trend and season are interrelated even in logs: the log transform does not fully "
            "separate them, so compare it with no transform and let the seasonal pattern move."
        )
    return True, (
        "Trend and season are interrelated: the seasonal swings change with the level, so a "
        "multiplicative adjustment (the log transform) suits it better than an additive one."
    )
