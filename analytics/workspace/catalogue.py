"""The catalogue: which indicators there are, where their data come from, and their settings."""

import datetime as dt
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError

FORMAT = 1
SECTIONS = ("series", "aggregates", "inflation", "composites", "providers")
ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9_.-]{0,99}")

Model = TypeVar("Model", bound=BaseModel)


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


class Crisis(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    start: dt.date
    end: dt.date | None = None


class Entry(BaseModel):
    """One indicator. docs/catalogue.md describes each field."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    id: str
    section: str = "series"
    title: str = Field(min_length=1)
    description: str = ""
    group: str = ""
    units: str = ""
    source: str = ""
    terms: str = ""
    listed: bool = True
    aggregation: Literal["mean", "sum", "last"] = "mean"
    price_index: bool = False

    file: str | None = None
    column: str | None = None
    read: dict[str, Any] = {}
    regressors: str | None = None
    provider: str | None = None
    provider_id: str | None = None
    url: str | None = None
    options: dict[str, Any] = {}
    scale: float = Field(1, allow_inf_nan=False)

    policy: Literal["concurrent", "partial", "current", "controlled"] = "concurrent"
    crisis: tuple[Crisis, ...] = ()
    spec: Spec = Spec()

    @classmethod
    def from_table(cls, id: str, table: Mapping[str, Any], section: str = "series") -> Self:
        """From a catalogue's table, where settings lie flat and `id` is the provider's."""
        if not ID.fullmatch(id):
            raise DeseasonError(
                f"{id!r} cannot be an id. Use letters, digits, dots, hyphens and underscores."
            )
        settings = {name: value for name, value in table.items() if name in Spec.model_fields}
        fields = {name: value for name, value in table.items() if name not in settings}
        if "id" in fields:
            fields["provider_id"] = str(fields.pop("id"))
        try:
            spec = Spec(**settings)
        except DeseasonError as error:
            raise DeseasonError(f"In [{section}.{id}]: {error}") from None
        own = {"id": id, "section": section, "spec": spec}
        return validated(cls, {"title": id, **fields, **own}, f"{section}.{id}")

    def to_table(self) -> dict[str, Any]:
        """Plain JSON values that `from_table` reads back."""
        table = self.model_dump(mode="json", exclude_defaults=True, exclude={"id", "section"})
        if "provider_id" in table:
            table["id"] = table.pop("provider_id")
        settings = table.pop("spec", {})
        return table | settings


@dataclass(frozen=True)
class Catalogue:
    """Only `series` is checked here. The module that uses another section checks it."""

    path: Path
    files: tuple[Path, ...]
    tables: dict[str, dict[str, dict[str, Any]]]
    series: dict[str, Entry]
    _checked: dict[tuple[str, type], Any] = field(default_factory=dict, repr=False)

    @classmethod
    def read(cls, path: Path) -> Self:
        main = _document(path)
        included = main.pop("include", [])
        if not (isinstance(included, list) and all(isinstance(name, str) for name in included)):
            raise DeseasonError(f'In {path.name}, include must be a list such as ["more.toml"].')
        files = (path, *(path.parent / name for name in included))
        tables: dict[str, dict[str, dict[str, Any]]] = {name: {} for name in SECTIONS}
        for file in files:
            for section, entries in (main if file == path else _document(file)).items():
                _add(tables, section, entries, file)
        series = {id: Entry.from_table(id, table) for id, table in tables["series"].items()}
        for entry in series.values():
            if not (entry.file or entry.provider or entry.url):
                raise DeseasonError(
                    f"[series.{entry.id}] in the catalogue has no data. "
                    "Give it a file, or a provider and its id."
                )
        return cls(path, files, tables, series)

    @property
    def bundled(self) -> bool:
        return self.path == bundled_catalogue()

    @cached_property
    def data_files(self) -> list[Path]:
        """The files that entries of any section name."""
        entries = (table for section in self.tables.values() for table in section.values())
        names = (table.get(key) for table in entries for key in ("file", "regressors", "weights"))
        return sorted({self.locate(name) for name in names if isinstance(name, str)})

    def locate(self, file: str) -> Path:
        """A file that an entry names, relative to the catalogue."""
        return self.path.parent / Path(file).expanduser()

    def section(self, name: str, model: type[Model]) -> dict[str, Model]:
        """The tables `[name.<id>]`, each checked against the model."""
        if (name, model) not in self._checked:
            self._checked[name, model] = {
                id: validated(model, table, f"{name}.{id}")
                for id, table in self.tables[name].items()
            }
        return self._checked[name, model]


def validated(model: type[Model], table: Mapping[str, Any], where: str) -> Model:
    try:
        return model.model_validate(table)
    except ValidationError as error:
        problem = error.errors()[0]
    name = ".".join(map(str, problem["loc"]))
    if problem["type"] == "extra_forbidden":
        cause = f"there is no setting {name!r}. Check its spelling against docs/catalogue.md"
    elif problem["type"] == "missing":
        cause = f"{name} is missing. Add it"
    else:
        wanted = problem["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        cause = f"{name} cannot be {problem['input']!r}: {wanted}" if name else wanted
    raise DeseasonError(f"In [{where}] of the catalogue, {cause.rstrip('.')}.")


def _document(path: Path) -> dict[str, Any]:
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise DeseasonError(f"{path.name} cannot be read: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise DeseasonError(f"{path.name} is not UTF-8 text. Save it as UTF-8.") from None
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
