"""How the loops are compiled, and where the machine code is kept."""

from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
# The arguments of a compiled loop say their exact type, so that it can be compiled before any call.
Vector = Annotated[Array, numba.float64[::1]]
Matrix = Annotated[Array, numba.float64[:, ::1]]
Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise; NaN keeps its meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
}


def compiled(function: Function) -> Function:
    """Compile on first use; cache beside the package or, if read-only, in the user's cache."""
    try:
        return cast(Function, _quick_to_load(numba.njit(cache=True, **_OPTIONS)(function)))
    except RuntimeError:
        # No folder at all is writable: a slow start beats no start.
        return cast(Function, numba.njit(**_OPTIONS)(function))


def compile_now(kernel: Any) -> None:
    """From the cache, if it is there."""
    plain = {int: numba.int64, bool: numba.boolean}
    hints = [hint for name, hint in kernel.py_func.__annotations__.items() if name != "return"]
    kernel.compile(tuple(plain.get(hint) or hint.__metadata__[0] for hint in hints))


def _quick_to_load(dispatcher: Any) -> Any:
    """Spare the 0.2 s in which numba readies its whole compiler, only to read its cache.

    Loading needs just the runtime. This uses numba's internals, so only the tested version gets it.
    """
    if numba.__version__.startswith("0.68.") and (cache := getattr(dispatcher, "_cache", None)):
        from numba.core.runtime import rtsys

        def load(signature: Any, context: Any) -> Any:
            rtsys.initialize(context)
            with cache._guard_against_spurious_io_errors():
                return cache._load_overload(signature, context)

        cache.load_overload = load
    return dispatcher
