"""Writing a file so that it is there whole or not at all."""

import os
from pathlib import Path

from analytics.errors import DeseasonError


def write_whole(path: Path, content: bytes) -> None:
    try:
        if path.exists() and not path.is_file():
            path.write_bytes(content)  # A pipe or a device cannot be replaced.
            return
        target = path.resolve()
        draft = target.with_name(f".{os.getpid()}.part")
        try:
            draft.write_bytes(content)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> DeseasonError:
    return DeseasonError(
        f"{path} cannot be written: {error.strerror}. Choose another place, or make room."
    )
