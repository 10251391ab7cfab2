"""The diagnostic tests as rows of text, for the page and for the command line."""

from typing import Any

from analytics.series import formats

# The first row holds the headings. A table with nothing to show has no rows at all.
Rows = list[list[str]]
Report = dict[str, Any]

TESTS = {
    "f_harmonics": "F, harmonics",
    "f_dummies": "F, dummies",
    "qs": "QS",
    "friedman": "Friedman",
    "kruskal_wallis": "Kruskal-Wallis",
}
QUALITY_MEASURES = {
    "m1": "Share of the irregular in three-month changes",
    "m2": "Share of the irregular in the variance",
    "m3": "Irregular against trend, from one period to the next",
    "m4": "Autocorrelation of the irregular",
    "m5": "Periods until the trend outweighs the irregular",
    "m6": "Irregular against season, from one year to the next",
    "m7": "Moving against stable seasonality",
    "m8": "Fluctuation of the seasonal pattern",
    "m9": "Steady drift of the seasonal pattern",
    "m10": "Fluctuation in recent years",
    "m11": "Steady drift in recent years",
    "q": "Weighted mean of the M statistics",
}


def p_value(value: float | None) -> str:
    if value is None:
        return formats.MISSING
    return "<0.001" if value < 0.001 else f"{value:.3f}"


def seasonality_rows(report: Report, window: str) -> Rows:
    rows = []
    for cycle, found in report["seasonality"].items():
        for stage, windows in found["tests"].items():
            if (tests := windows.get(window)) is None:
                continue
            rows.append(
                [
                    f"{formats.CYCLE_NAMES[cycle]}, {stage}",
                    "yes" if tests["seasonal"] else "no",
                    *_sizes(tests["size"], signed=False),
                    *(p_value(tests[name] and tests[name]["p_value"]) for name in TESTS),
                    str(len(tests["spectral_peaks"])),
                ]
            )
    head = ["Cycle", "Seasonal", "Units", "Percent", "Irregulars", *TESTS.values(), "Peaks"]
    return rows and [head, *rows]


def change_rows(report: Report) -> Rows:
    rows = [
        [
            f"On the {test['span']} before",
            "yes" if test["found"] else "no",
            f"{amount(test['largest'], signed=True)} in {test['where']}"
            if test["size"]
            else "None",
            amount(test["usual"]),
            p_value(test["p_value"]),
        ]
        for test in report["changes"]
    ]
    return rows and [
        ["Change", "Recurs", "Largest that recurs", "Usual otherwise", "p-value"],
        *rows,
    ]


def amount(size: Report, signed: bool = False) -> str:
    """In percent, or in units for a series near zero."""
    units, percent = size["units"], size["percent"]
    if percent is None:
        return formats.number(units if signed else abs(units), signed=signed)
    return formats.percent(
        percent if signed else abs(percent), 1 if abs(percent) >= 1 else 2, signed
    )


def calendar_rows(report: Report) -> Rows:
    tests = sorted(report["calendar"], key=lambda test: (not test["found"], test["p_value"]))
    rows = [
        [
            "All holidays" if test["kind"] == "all holidays" else _sentence_case(test["name"]),
            "yes" if test["found"] else "no",
            *_sizes(test["size"], signed=True),
            f"{test['count']:,}",
            p_value(test["p_value"]),
        ]
        for test in tests
    ]
    return rows and [
        ["Effect", "Left", "Units", "Percent", "Irregulars", "Cases", "p-value"],
        *rows,
    ]


def residual_rows(report: Report) -> Rows:
    if (checks := report["residuals"]) is None:
        return []
    shape = f"skewness {formats.number(checks['skewness'], 2)}, kurtosis {checks['kurtosis']:.1f}"
    questions = {
        "ljung_box": (f"Ljung-Box, {checks['lags']} lags", "Independent", "Autocorrelated"),
        "jarque_bera": ("Jarque-Bera", f"Normal: {shape}", f"Not normal: {shape}"),
        "variance_ratio": ("Variance, last third over first", "Steady", "Changing"),
        "arch": ("Ljung-Box of the squares", "Evenly spread", "Large errors come in clusters"),
    }
    return [["Test", "Statistic", "p-value", "Reading"]] + [
        [
            title,
            formats.number(checks[name]["statistic"], 2),
            p_value(checks[name]["p_value"]),
            failed if checks[name]["p_value"] < 0.01 else passed,
        ]
        for name, (title, passed, failed) in questions.items()
    ]


def quality_rows(report: Report) -> Rows:
    rows = [
        [name.upper(), f"{value:.2f}", "yes" if value <= 1 else "no", meaning]
        for name, meaning in QUALITY_MEASURES.items()
        if (value := report["statistics"].get(name)) is not None
    ]
    return rows and [["Measure", "Value", "Within 1", "What it measures"], *rows]


def revision_rows(revisions: Report, unit: str) -> Rows:
    level, growth = ("%", "points") if revisions["in_percent"] else ("units", "units")
    sizes = {"mean": "mean", "mean_absolute": "mean absolute", "rms": "RMS"}
    head = ["Compared with"]
    head += [f"Level, {size} ({level})" for size in sizes.values()]
    head += [f"Growth, {size} ({growth})" for size in sizes.values()]
    decimals = formats.decimals_for(revisions["by_horizon"][-1]["level_rms"])
    return [head] + [
        [
            "The latest estimate"
            if row["horizon"] == "latest"
            else f"{formats.count(int(row['horizon']), unit)} later",
            *(
                formats.number(row[f"{what}_{size}"], max(decimals - 1, 0))
                for what in ("level", "growth")
                for size in sizes
            ),
        ]
        for row in revisions["by_horizon"]
    ]


def spans_sentence(spans: Report, unit: str) -> str:
    limit = f"{spans['limit']:g}%"
    if not spans["in_percent"]:
        limit = f"{formats.number(spans['limit'])} units (one irregular)"
    shares = spans["unstable_percent"]
    return (
        f"The adjustment is {'stable' if spans['stable'] else 'unstable'} across "
        f"{len(spans['spans'])} sliding spans: they differ by more than {limit} in "
        f"{shares['level']:.1f}% of {unit}s, and in {shares['change']:.1f}% of the changes from "
        f"one {unit} to the next. Up to 25% and 40% are accepted."
    )


def text_table(title: str, rows: Rows) -> str:
    if not rows:
        return ""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        for row in rows
    )
    return "\n".join([title, *(f"  {line}" for line in lines)])


def _sizes(size: Report, signed: bool) -> list[str]:
    units, percent = size["units"], size["percent"]
    if not signed:
        units, percent = abs(units), percent and abs(percent)
    return [
        formats.number(units, max(formats.decimals_for(units) - 1, 0), signed),
        formats.percent(percent, 2, signed),
        formats.number(size["irregular_sd"], 2),
    ]


def _sentence_case(name: str) -> str:
    return name[:1].upper() + name[1:]
