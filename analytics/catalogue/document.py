"""The catalogue file: definitions as TOML."""

import hashlib
import re
import tomllib
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

import tomli_w

from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import (
    SECTIONS,
    Basket,
    BoardTable,
    Connection,
    Model,
    makeups,
    validated,
)
from analytics.errors import DeseasonError

FORMAT = 1
# As much as the reader takes.
_LARGEST_TABLE = 100_000_000


@cache
def bundled_catalogue() -> Path:
    """In a wheel the data lie in this package; in a checkout, beside it."""
    here = Path(__file__).parent
    folder = here / "data" if (here / "data").is_dir() else here.parent.parent / "data"
    return folder / "catalogue.toml"


def file_stamp(path: Path) -> tuple[int, int] | None:
    """Changes when the file does."""
    try:
        found = path.stat()
    except OSError:
        return None
    return found.st_mtime_ns, found.st_size


@dataclass(frozen=True)
class Catalogue:
    """`baskets` also holds those of indicators that were added in the browser.

    `files` are all that it was read from, with its tables of weights and the like, whose `contents`
    it has by their digests.
    """

    path: Path
    files: tuple[Path, ...]
    entries: dict[str, Entry]
    baskets: dict[str, Basket]
    providers: dict[str, Connection]
    contents: dict[str, bytes]
    boards: dict[str, BoardTable]

    @classmethod
    def read(cls, path: Path) -> Self:
        main = _document(path)
        included = main.pop("include", [])
        if not (isinstance(included, list) and all(isinstance(name, str) for name in included)):
            raise DeseasonError(f'In {path.name}, include must be a list such as ["more.toml"].')
        files = (path, *(path.parent / name for name in included))
        tables: dict[str, dict[str, dict[str, Any]]] = {name: {} for name in SECTIONS}
        for file in files:
            for section, given in (main if file == path else _document(file)).items():
                _add(tables, section, given, file)
        baskets = _checked(tables, "inflation", Basket)
        providers = _checked(tables, "providers", Connection)
        entries: dict[str, Entry] = {}
        for section in makeups():
            for id, table in tables[section].items():
                entry = Entry.from_table(id, table, section)
                if id in entries:
                    raise DeseasonError(f"Two indicators are called {id}. Rename one.")
                if entry.is_observed and not (entry.file or entry.provider or entry.url):
                    raise DeseasonError(
                        f"[series.{id}] in the catalogue has no data. "
                        "Give it a file, or a provider and its id."
                    )
                entries[id] = entry.model_copy(
                    update={"inflation": baskets.get(id, entry.inflation)}
                )
        named = {n: _located(path, n) for entry in entries.values() for n in entry.tables_named}
        found = {name: data for name, file in named.items() if (data := _bytes_of(file))}
        digests = {name: hashlib.sha256(data).hexdigest()[:24] for name, data in found.items()}
        for id, entry in entries.items():
            own = {name: digests[name] for name in entry.tables_named if name in digests}
            entries[id] = entry.model_copy(update={"contents": own})
        contents = {digests[name]: data for name, data in found.items()}
        boards = _checked(tables, "boards", BoardTable)
        if odd := [id for id in boards if not re.fullmatch(r"[A-Za-z0-9_-]{1,100}", id)]:
            raise DeseasonError(f"{odd[0]!r} cannot be a board's id. Use letters, digits and _.")
        return cls(path, (*files, *named.values()), entries, baskets, providers, contents, boards)

    @property
    def bundled(self) -> bool:
        return self.path == bundled_catalogue()

    @cached_property
    def tables(self) -> dict[str, dict[str, Any]]:
        return {id: entry.to_table() for id, entry in self.entries.items()}

    @cached_property
    def data_files(self) -> list[Path]:
        """The files that its entries name."""
        tables = [*self.tables.values(), *(basket.model_dump() for basket in self.baskets.values())]
        names = (table.get(key) for table in tables for key in ("file", "regressors", "weights"))
        return sorted({self.locate(name) for name in names if isinstance(name, str)})

    def locate(self, file: str) -> Path:
        """A file that an entry names, relative to the catalogue."""
        return _located(self.path, file)


def _located(catalogue: Path, file: str) -> Path:
    return catalogue.parent / Path(file).expanduser()


def _bytes_of(file: Path) -> bytes | None:
    """A file that cannot be read is named by the indicator that needs it."""
    with suppress(OSError):
        if file.is_file() and file.stat().st_size <= _LARGEST_TABLE:
            return file.read_bytes()
    return None


def to_toml(entry: Entry) -> str:
    table = entry.model_copy(update={"contents": {}}).to_table()
    basket = {"inflation": {entry.id: table.pop("inflation")}} if "inflation" in table else {}
    return tomli_w.dumps({entry.section: {entry.id: table}} | basket)


def _checked(tables: dict[str, dict[str, Any]], name: str, model: type[Model]) -> dict[str, Model]:
    return {id: validated(model, table, f"{name}.{id}") for id, table in tables[name].items()}


def text_of(path: Path, named_by: str = "its path") -> str:
    """A TOML file, with or without the byte order mark that Windows editors put first."""
    try:
        return path.read_text(encoding="utf-8-sig")
    except OSError as error:
        cause = f"{path.name} cannot be read: {error.strerror}."
        raise DeseasonError(f"{cause} Check {named_by}.") from None
    except UnicodeDecodeError:
        raise DeseasonError(f"{path.name} is not UTF-8 text. Save it as UTF-8.") from None


def _document(path: Path) -> dict[str, Any]:
    try:
        document = tomllib.loads(text_of(path))
    except tomllib.TOMLDecodeError as error:
        raise DeseasonError(f"{path.name} is not valid TOML: {error}. Correct it.") from None
    if (version := document.pop("format", FORMAT)) != FORMAT:
        raise DeseasonError(
            f"{path.name} has format {version!r}, and this Deseason reads format {FORMAT}. "
            "Upgrade Deseason."
        )
    return document


def _add(tables: dict[str, dict[str, Any]], section: str, entries: Any, file: Path) -> None:
    if section not in SECTIONS:
        raise DeseasonError(
            f"{file.name} has an unknown section {section!r}. Use {', '.join(SECTIONS)}."
        )
    if not (isinstance(entries, dict) and all(isinstance(t, dict) for t in entries.values())):
        raise DeseasonError(f"In {file.name}, give each entry a heading such as [{section}.name].")
    if twice := entries.keys() & tables[section].keys():
        raise DeseasonError(f"[{section}.{min(twice)}] is in the catalogue twice. Remove one.")
    tables[section].update(entries)
