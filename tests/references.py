"""Reading the reference data, and the scores that tests and benchmarks share."""

import importlib.util
import json
import os
from pathlib import Path

import numpy as np
import pandas as pd

import analytics

ROOT = Path(__file__).parent.parent
FOLDER = Path(os.environ.get("DESEASON_REFERENCE_DATA", ROOT.parent / "shared"))


def table(path):
    return pd.read_csv(FOLDER / path, index_col=0, parse_dates=True)


def real(name, column):
    """A column of one of the real series."""
    path = next(FOLDER.glob(f"*/series/{name}.csv*"))
    values = table(path)[column]
    return values.loc[values.first_valid_index() : values.last_valid_index()]


def bundled(name):
    return pd.read_csv(ROOT / "data" / f"{name}.csv.gz", index_col=0, parse_dates=True).iloc[:, 0]


def case(tool, name):
    """A reference tool's input series, regressors or None, output table, and description."""
    folder = next(FOLDER.glob(f"*/reference/{tool}/{name}"))
    regressors = table(folder / "regressors.csv") if (folder / "regressors.csv").exists() else None
    expected = pd.read_csv(folder / "expected.csv")
    about = json.loads((folder / "expected.json").read_text())
    return table(folder / "input.csv")["value"], regressors, expected, about


def year_ahead(series, origin, per_day=1, **settings):
    """Fit on eight years to `origin`, and adjust the next 365 days by forecast factors alone.

    The score is the mean gap to their centred 91-day median, in percent of the median's mean.
    """
    past = series.loc[str(origin - 7) : str(origin)]
    result = analytics.adjust(past, horizon=365 * per_day, **settings)
    factor = result.components["factor"].iloc[-365 * per_day :]
    raw = series.reindex(factor.index)
    adjusted = raw / factor if result.transform == "log" else raw - factor
    median = adjusted.rolling(91 * per_day, center=True, min_periods=45 * per_day).median()
    return 100 * (adjusted - median).abs().mean() / median.mean()


def year_ahead_cases():
    """Each case's series, calendar, origin and the score of dsa."""
    for row in pd.read_csv(FOLDER / "test-only/year-ahead/cases.csv").itertuples():
        series = table(f"test-only/year-ahead/{row.series}.csv")["value"].rename(row.series)
        yield series, row.calendar, row.origin, row.dsa_score


def known_truth(kind):
    """The simulated daily (`d`) or weekly (`w`) cases, by name."""
    paths = sorted(FOLDER.glob(f"shippable/known-truth/{kind}*.csv"))
    return {path.stem: table(path) for path in paths}


def rmse(first, second):
    return float(np.sqrt(((first - second) ** 2).mean()))


def percent_gap(first, second):
    return float(100 * (first / second - 1).abs().mean())


def geometric_mean(values):
    return float(np.exp(np.mean(np.log(values))))


def corpus():
    """The recent real series that are scored: each one's row of `cases.csv`, and its values."""
    cases = pd.read_csv(FOLDER / "test-only/corpus/cases.csv", index_col=0, keep_default_na=False)
    return {
        case.Index: (case, table(f"test-only/corpus/{case.Index}.csv.gz")["value"])
        for case in cases.itertuples()
    }


def scoring():
    """A fresh copy of the script that defines the corpus's scores."""
    spec = importlib.util.spec_from_file_location("score", FOLDER / "scripts/score.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module
