"""The matrices here are small: more threads are slower, and would change the last digits."""

import sys
from contextlib import AbstractContextManager
from functools import cache
from typing import Any

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[Any]:
    return _libraries("scipy.linalg" in sys.modules).limit(limits=1)


@cache
def _libraries(with_scipy: bool) -> ThreadpoolController:
    """A controller knows only what is loaded, and scipy brings a BLAS of its own."""
    return ThreadpoolController()
