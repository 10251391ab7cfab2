"""The files that came with a spec: those of its folder, or of its upload. No other is opened."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path, PurePosixPath

from analytics.errors import DeseasonError

# From the parts of a relative path, the contents of that file, if it is there.
Fetch = Callable[[tuple[str, ...]], bytes | None]

_LARGEST, _MOST_MEMBERS, _MOST_UNPACKED = 5_000_000, 2_000, 100_000_000


def is_spec(name: str | Path) -> bool:
    file = PurePosixPath(name).name.lower()
    return file.endswith(".spc") and not file.startswith(".")


def found(named: str, fetch: Fetch, notes: list[str]) -> bytes:
    """The file of that path or, as paths are often another computer's, of its longest ending."""
    parts = tuple(part for part in re.split(r"[\\/]", named.strip()) if part != ".")
    for ending in (parts[at:] for at in range(len(parts))):
        if {"", ".."}.isdisjoint(ending) and (data := fetch(ending)) is not None:
            if ending != parts:
                notes.append(
                    f"For {named}, the {'/'.join(ending)} that came with the spec is read."
                )
            return data
    raise DeseasonError(
        f"The data file {named[:200]!r} did not come with the spec, and no other is read. Put it "
        "in the spec's folder, or drop both together."
    )


def contents(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST + 1)
    except OSError as error:
        raise DeseasonError(f"{path.name} cannot be read: {error.strerror}. Check it.") from None
    return _small(path.name, data)


def in_folder(folder: Path, used: set[Path]) -> Fetch:
    """Capitals do not count, as on Windows. A link that leads out of the folder is not followed."""

    def fetch(parts: tuple[str, ...]) -> bytes | None:
        path = folder
        for part in parts:
            inside = path.iterdir() if path.is_dir() else ()
            alike = [each for each in inside if each.name.lower() == part.lower()]
            alike = [each for each in alike if each.name == part] or alike
            if len(alike) != 1 or not alike[0].resolve().is_relative_to(folder.resolve()):
                return None
            path = alike[0]
        used.add(path)
        return contents(path) if path.is_file() else None

    return fetch


def among(files: Mapping[str, bytes], spec: str) -> Fetch:
    """Beside the spec, or else the only file whose path ends so."""
    paths = {PurePosixPath(name.lower()).parts: name for name in files}

    def fetch(parts: tuple[str, ...]) -> bytes | None:
        parts = tuple(part.lower() for part in parts)
        beside = (*PurePosixPath(spec.lower()).parts[:-1], *parts)
        alike = [beside] if beside in paths else [p for p in paths if p[-len(parts) :] == parts]
        return _small(parts[-1], files[paths[alike[0]]]) if len(alike) == 1 else None

    return fetch


def holds_specs(files: Sequence[tuple[str, bytes]]) -> bool:
    try:
        return any(
            is_spec(member)
            for name, data in files
            for member in (_archive(data).namelist() if _is_zip(data) else [name])
        )
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return False


def unpacked(files: Sequence[tuple[str, bytes]]) -> dict[str, bytes]:
    """With the files of each archive in its place. Nothing is written."""
    flat = [(name, data) for name, data in files if not _is_zip(data)]
    try:
        archives = [_archive(data) for _, data in files if _is_zip(data)]
        members = [(a, m) for a in archives for m in a.infolist() if not m.filename.endswith("/")]
        if len(members) > _MOST_MEMBERS or sum(m.file_size for _, m in members) > _MOST_UNPACKED:
            raise DeseasonError("The archive holds too much. Keep only the specs and their data.")
        flat += [(m.filename.replace("\\", "/"), a.read(m)) for a, m in members]
    except (OSError, EOFError, ValueError, zlib.error, zipfile.BadZipFile, RuntimeError):
        raise DeseasonError("The archive is damaged or has a password. Pack it again.") from None
    if len({name.lower() for name, _ in flat}) < len(flat):
        raise DeseasonError("Two of the files have the same name. Drop only one of them.")
    return dict(flat)


def _is_zip(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def _archive(data: bytes) -> zipfile.ZipFile:
    return zipfile.ZipFile(io.BytesIO(data))


def _small(name: str, data: bytes) -> bytes:
    if len(data) > _LARGEST:
        raise DeseasonError(f"{name} is too large for a spec or its data. Check the file.")
    return data
