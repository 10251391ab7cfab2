import os
import shutil
import subprocess
import sys

from tests.references import ROOT

SCRIPT = """
import numpy as np
from analytics.kernels import arma
assert arma.divide(np.ones(1), np.array([1, -0.5]), 3)[2] == 0.25
print(arma.__file__, sum(arma.divide.stats.cache_hits.values()))
"""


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
