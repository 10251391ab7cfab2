"""Spec files for tests, and X-13 run on them with nothing of ours between."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import analytics
from analytics.adjustment.methods.x13_program import program
from analytics.sources.x13.reading import read_any

# The program rounds numbers in a spec and in a data file differently, and its search carries that.
CLOSE = 1e-6
AIRLINE = "transform{function=log}\narima{model=(0 1 1)(0 1 1)}\n"


def sales(first="2005-01", years=12, seed=1, period=12):
    """With a season, a weekday effect, a spike in the 70th month and a shift from the 100th."""
    rng, n = np.random.default_rng(seed), years * period
    index = pd.date_range(first, periods=n, freq="MS" if period == 12 else "QS", name="date")
    weekdays = np.busday_count(*(d.to_numpy("datetime64[D]") for d in (index, index.shift(1))))
    logs = 5 + np.cumsum(rng.normal(0.002, 0.01, n)) + rng.normal(0, 0.01, n)
    logs += 0.15 * np.sin(2 * np.pi * np.arange(n) / period + 1) + 0.01 * (
        weekdays - weekdays.mean()
    )
    logs += 0.2 * (np.arange(n) == 69 * period // 12) - 0.15 * (np.arange(n) >= 99 * period // 12)
    return pd.Series(np.exp(logs).round(3), index)


def datevalue(series, period=12):
    rows = series.fillna(-99999).items()
    return "".join(f"{d.year} {(d.month - 1) * period // 12 + 1} {value}\n" for d, value in rows)


def spec_in(folder, body, series=None, own="", period=12, name="sales"):
    (folder / f"{name}.dat").write_text(datevalue(sales() if series is None else series, period))
    head = f'series{{file="{name}.dat" format=datevalue period={period}\n{own}}}\n'
    (path := folder / f"{name}.spc").write_text(head + body + "\n")
    return path


def ours(path, **settings):
    table = read_any(path)
    return analytics.adjust(table.series(), **table.settings | settings)


def theirs(path, code=None, whole=False):
    """A table of the program, by default its adjusted series. Only the request to save is added."""
    text = re.sub(r"#.*", "", path.read_text("latin-1"))
    code = code or ("s11" if re.search(r"seats\s*{", text) else "d11")
    spec = {"d": "x11", "s": "seats"}[code[0]] if code[1].isdigit() else "force"
    text = re.sub(r"\bsave\s*=\s*(\([^)]*\)|\w+)", "", text)
    text = re.sub(rf"\b{spec}\s*{{", f"{spec}{{save={code}\n", text)
    if not whole:
        # They take seconds, and run after the tables are saved.
        text = re.sub(r"\b(history|slidingspans)\s*{[^}]*}", "", text)
    with tempfile.TemporaryDirectory() as name:
        for data in re.findall(r"""file\s*=\s*["']([^"']*)""", text):
            shutil.copy(path.parent / data, name)
        Path(name, "own.spc").write_text(text, "latin-1")
        done = subprocess.run([program(), "own"], cwd=name, capture_output=True, text=True)
        assert Path(name, f"own.{code}").exists(), done.stdout
        return np.loadtxt(Path(name, f"own.{code}"), skiprows=2)[:, 1]


def gap(result, reference, column="adjusted"):
    """The largest relative difference."""
    found = result.history[column].to_numpy()
    return np.abs(found / reference[: len(found)] - 1).max()


def with_own_series(spec, folder):
    """A copy of one of the Census Bureau's specs, beside a series of ours that covers its dates."""
    name = re.search(r"file='([^']*)", spec.read_text("latin-1"))[1]
    (folder / name).write_text(datevalue(sales("2002-01", 23)))
    return Path(shutil.copy(spec, folder))
