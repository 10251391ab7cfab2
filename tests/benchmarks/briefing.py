"""A briefing of ten cached indicators, as a whole process."""

import subprocess
import tempfile
import time

from tests.benchmarks.release import deseason, environment
from tests.references import ROOT

IDS = ["us_births", "us_gasoline", "pt_electricity", "us_cpi", "us_activity", "us_employment"]
IDS += ["us_births_by_region", "us_cpi_groups", "au_accommodation", "us_construction_jobs"]


def main():
    with tempfile.TemporaryDirectory() as folder:
        command = deseason("briefing", *IDS, "-o", f"{folder}/slides.pptx", "--workspace", folder)
        for cache in ("empty", "full", "full"):
            started = time.perf_counter()
            subprocess.run(command, env=environment(ROOT), check=True)
            print(f"With the cache {cache}: {time.perf_counter() - started:.1f} s")


if __name__ == "__main__":
    main()
