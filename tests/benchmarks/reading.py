"""How fast large files are read, and how fast and cheaply too large ones are refused."""

import gzip
import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from analytics.workspace.base.exports import export

GIGABYTE = 2**30
READ = """
import sys, time, analytics.sources.read as reader
started = time.process_time()
assert reader.read_table(sys.argv[1]).frame.count().sum() == 10**6
print(time.process_time() - started)
"""


def million_rows(folder):
    hours = pd.date_range("1905-01-01", periods=10**6, freq="h", name="date")
    table = pd.DataFrame(
        {"load": np.random.default_rng(0).normal(5000, 500, 10**6).round(2)}, hours
    )
    plain = export(table)
    (folder / "plain.csv").write_bytes(plain)
    (folder / "plain.csv.gz").write_bytes(gzip.compress(plain, 1))
    table.to_parquet(folder / "plain.parquet")
    table.to_csv(folder / "german.csv", sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")
    names = np.repeat([f"region {n}" for n in range(100)], 10**4)
    long = pd.DataFrame(
        {"geo": names, "date": np.tile(hours[: 10**4], 100), "value": table["load"]}
    )
    long.to_csv(folder / "long-quoted.csv", index=False, quoting=2)
    return [path.name for path in sorted(folder.iterdir())]


def too_large(folder):
    line = b"2020-01-01,1\n"
    (folder / "101-mb.csv").write_bytes(line * (101 * 10**6 // len(line)))
    (folder / "6-million-rows.csv").write_bytes(line * 6 * 10**6)
    (folder / "2-gb.csv.gz").write_bytes(gzip.compress(line * (10**8 // len(line)), 1) * 20)
    with zipfile.ZipFile(
        folder / "300-mb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1
    ) as book:
        book.writestr("xl/workbook.xml", "")
        book.writestr("xl/worksheets/sheet1.xml", b" " * 3 * 10**8)
    pd.DataFrame({"x": np.zeros(6 * 10**6)}).to_parquet(folder / "6-million-rows.parquet")
    return [
        "101-mb.csv",
        "6-million-rows.csv",
        "2-gb.csv.gz",
        "300-mb.xlsx",
        "6-million-rows.parquet",
    ]


def command(file, cap=None):
    """The outcome of `deseason read`, from start to exit, and its wall and CPU seconds."""
    limit = cap and (lambda: resource.setrlimit(resource.RLIMIT_AS, (cap, cap)))
    arguments = [sys.executable, "-m", "dashboard", "read", file, "-o", file.with_name("out.csv")]
    started, before = time.monotonic(), sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    done = subprocess.run(arguments, capture_output=True, text=True, preexec_fn=limit)
    used = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return done, f"{time.monotonic() - started:.1f} s | {used:.1f} s"


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print(
            "| A million rows | Reading, CPU | Whole command, wall | CPU |\n" + "| --- " * 4 + "|"
        )
        for file in million_rows(folder):
            alone = float(subprocess.check_output([sys.executable, "-c", READ, folder / file]))
            done, seconds = command(folder / file)
            assert done.returncode == 0, done.stderr
            print(f"| {file} | {alone:.1f} s | {seconds} |", flush=True)
        print("\n| Refused under a cap of 1 GB | Wall | CPU |\n" + "| --- " * 3 + "|")
        for file in too_large(folder):
            done, seconds = command(folder / file, GIGABYTE)
            assert done.returncode == 2 and "too large" in done.stderr, done.stderr
            print(f"| {file} | {seconds} |", flush=True)


if __name__ == "__main__":
    main()
