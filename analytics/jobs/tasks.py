"""Tasks: the functions that a worker may run, found by their names."""

import errno
import hashlib
import traceback
from collections.abc import Callable
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeVar

import analytics
from analytics.errors import DeseasonError
from analytics.jobs.codec import pack, unpack

Function = TypeVar("Function", bound=Callable[..., Any])
Reporter = Callable[[float, str], None]

FULL_DISK = "The server's disk is full. Nothing stored is lost. Make room, and try again."
_NO_MEMORY = "There is not enough memory for this. Shorten the series, or raise DESEASON_JOB_MB."

_TASKS: dict[str, Callable[..., Any]] = {}
_reporter: ContextVar[Reporter | None] = ContextVar("reporter", default=None)


class Reply(NamedTuple):
    """A packed result, the message of a refusal, or the traceback of a fault."""

    kind: Literal["result", "refusal", "fault"]
    content: bytes


def task(function: Function) -> Function:
    """Allow workers to run this function. Its result must depend on its arguments alone."""
    _TASKS[name_of(function)] = function
    return function


def name_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__}:{function.__qualname__}"


def progress(done: float, message: str = "") -> None:
    """Tell whoever waits for the running task what share of it is done."""
    if report := _reporter.get():
        report(done, message)


def request_for(function: Callable[..., Any], arguments: dict[str, Any]) -> bytes:
    return pack([name_of(function), arguments])


def execute(request: bytes, report: Reporter) -> Reply:
    token = _reporter.set(report)
    try:
        name, arguments = unpack(request)
        return Reply("result", pack(_task_named(name)(**arguments)))
    except DeseasonError as error:
        return Reply("refusal", str(error).encode())
    except MemoryError:
        return Reply("refusal", _NO_MEMORY.encode())
    except Exception as error:
        if is_full_disk(error):
            return Reply("refusal", FULL_DISK.encode())
        return Reply("fault", traceback.format_exc().encode())
    finally:
        _reporter.reset(token)


def is_full_disk(error: BaseException | None) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def _task_named(name: str) -> Callable[..., Any]:
    if name.startswith("analytics."):
        import_module(name.partition(":")[0])
    return _TASKS[name]


@cache
def code_version() -> str:
    """Changes with any line of the library, and with the holiday lists that it uses."""
    from importlib.metadata import version

    digest = hashlib.sha256(version("holidays").encode())
    for path in sorted(Path(analytics.__file__).parent.rglob("*.py")):
        digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{analytics.__version__}+{digest.hexdigest()[:12]}"
