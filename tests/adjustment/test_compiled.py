import os
import shutil
import subprocess
import sys

import numpy as np

import analytics
from analytics.kernels import ahead
from analytics.kernels.compiler import compile_now
from tests.monitoring.planted import daily
from tests.references import ROOT

SCRIPT = """
import numpy as np
from analytics.kernels import arma
assert arma.divide(np.ones(1), np.array([1, -0.5]), 3)[2] == 0.25
print(arma.__file__, sum(arma.divide.stats.cache_hits.values()))
"""


def test_what_is_compiled_ahead_is_what_the_methods_call():
    series = daily(3)
    series.iloc[100] = np.nan
    for method in ("structural", "dsa", "airline"):
        analytics.adjust(series, calendar="DE", method=method)
    for kernel in ahead.USUAL:
        used = set(kernel.signatures)
        compile_now(kernel)
        assert used and set(kernel.signatures) == used, kernel


def test_machine_code_is_cached_when_the_package_cannot_be_written(tmp_path):
    shutil.copytree(
        ROOT / "analytics", tmp_path / "analytics", ignore=shutil.ignore_patterns("__pycache__")
    )
    # A file in the cache folder's place stops even root, whom permissions do not.
    (tmp_path / "analytics/kernels/__pycache__").touch()
    home = str(tmp_path / "home")
    env = os.environ | {"HOME": home, "XDG_CACHE_HOME": home}
    env.pop("NUMBA_CACHE_DIR", None)
    first, second = (
        subprocess.check_output([sys.executable, "-c", SCRIPT], cwd=tmp_path, env=env, text=True)
        for _ in range(2)
    )
    assert first.startswith(str(tmp_path))
    assert (first.split()[-1], second.split()[-1]) == ("0", "1")
