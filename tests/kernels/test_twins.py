"""A compiled loop's twin has the same name, in the file of the same name under twins/."""

import re
from importlib import import_module
from pathlib import Path

from numba.core.dispatcher import Dispatcher
from numba.core.extending import _Intrinsic

from analytics.kernels import ahead
from tests.references import ROOT


def compiled_loops():
    """The file and the name of each, wherever in the library it is."""
    for path in (ROOT / "analytics").rglob("*.py"):
        if re.search(r"\bnumba\b|@compiled", path.read_text("utf-8")):
            module = import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
            for name, value in vars(module).items():
                is_compiled = isinstance(value, Dispatcher | _Intrinsic)
                if is_compiled and value.__module__ == module.__name__:
                    yield path.stem, name


def test_the_search_finds_loops_and_intrinsics():
    names = {name for _, name in compiled_loops()}
    assert names >= {"load", "_advance", *(each.__name__ for each in ahead.USUAL + ahead.OTHERS)}


def test_every_compiled_loop_has_a_twin_that_a_test_calls():
    for file, name in compiled_loops():
        assert hasattr(import_module(f"tests.kernels.twins.{file}"), name), f"{file}.{name}"
        tests = Path(__file__).with_name(f"test_{file}.py").read_text("utf-8")
        assert f"twin.{name}(" in tests and f"{file}.{name}(" in tests, f"{file}.{name}"
