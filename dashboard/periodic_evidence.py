"""The periodic autoregression as rows of text, for the page and for the command line."""

from analytics.series import formats
from dashboard.evidence import Report, Rows, p_value

TERM_NAMES = {
    "constant": "One intercept",
    "constant_trend": "One intercept and trend",
    "constant_seasonal_trends": "One intercept, seasonal trends",
    "seasonal_intercepts": "Seasonal intercepts",
    "seasonal_intercepts_common_trend": "Seasonal intercepts, one trend",
    "seasonal_intercepts_seasonal_trends": "Seasonal intercepts and trends",
    "none": "No intercept or trend",
}
_F_TESTS = {
    "f_periodicity": "The coefficients are the same in every season",
    "f_periodicity_beyond_pattern": "The same, given an intercept for each season",
    "f_next_order": "One more lag is not needed",
    "f_plus_one": "Every alpha is +1: an ordinary unit root",
    "f_minus_one": "Every alpha is −1: a seasonal unit root",
}
_TERM_TESTS = {
    "seasonal_intercepts": "One intercept is enough",
    "trend": "No trend is needed",
    "seasonal_trends": "One trend is enough",
}


def periodic_tables(report: Report) -> dict[str, Rows]:
    """Each table by its title."""
    tables = {
        f"Coefficients of order {report['order']}, with standard errors": _coefficients(report),
        "Unit root tests": _unit_root(report),
        "F tests": _f_tests(report),
        "Order selection": _orders(report),
    }
    if report["regressors"]:
        tables["Regressors"] = [["Regressor", "Estimate", "Standard error"]] + [
            [row["name"], formats.number(row["estimate"]), formats.number(row["standard_error"])]
            for row in report["regressors"]
        ]
    return tables


def _coefficients(report: Report) -> Rows:
    def with_errors(values: list[float], errors: list[float]) -> list[str]:
        return [f"{formats.number(v, 4)} ({e:.4f})" for v, e in zip(values, errors, strict=True)]

    columns = {"Season": report["seasons"]}
    for lag, pair in enumerate(zip(report["phi"], report["phi_se"], strict=True), start=1):
        columns[f"PAR lag {lag}"] = with_errors(*pair)
    columns["PIAR alpha"] = with_errors(report["alpha"], report["alpha_se"])
    columns["p-value of alpha = 1"] = [p_value(value) for value in report["alpha_p_equals_one"]]
    if report["beta"]:
        columns["PIAR beta"] = with_errors(report["beta"], report["beta_se"])
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _unit_root(report: Report) -> Rows:
    rows = [["Test", "Statistic", "5% limit", "10% limit", "Unit root at 5%"]]
    for name, title, side in (("lr", "Likelihood ratio", 1), ("lr_tau", "Its signed root", -1)):
        limits = report["critical_values"][name]
        numbers = [formats.number(value, 2) for value in (report[name], *limits.values())]
        rows.append(
            [title, *numbers, "rejected" if side * (report[name] - limits["5%"]) > 0 else "stands"]
        )
    return rows


def _f_tests(report: Report) -> Rows:
    tests = {title: report[name] for name, title in _F_TESTS.items()}
    tests |= {title: report["f_terms"].get(name) for name, title in _TERM_TESTS.items()}
    return [["Hypothesis", "F", "Degrees of freedom", "p-value"]] + [
        [
            title,
            formats.number(test["statistic"], 2),
            "{}, {}".format(*test["df"]),
            p_value(test["p_value"]),
        ]
        for title, test in tests.items()
        if test
    ]


def _orders(report: Report) -> Rows:
    return [["Order", "AIC", "BIC", "p-value of one more lag"]] + [
        [
            str(row["order"]),
            formats.number(row["aic"], 1),
            formats.number(row["bic"], 1),
            p_value(row["f_next_order"] and row["f_next_order"]["p_value"]),
        ]
        for row in report["order_selection"]
    ]
