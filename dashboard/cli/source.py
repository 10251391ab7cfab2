"""SOURCE: a file, its address, or the id of an indicator in the catalogue."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from analytics.adjustment.response import Regressors, WithWeather
from analytics.adjustment.result import Adjustment
from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.sources import providers
from analytics.sources.providers.pages import is_address
from analytics.sources.providers.query import Query
from analytics.sources.read import read_table
from analytics.sources.table import Table
from analytics.sources.x13.bundles import is_spec
from analytics.sources.x13.reading import read_any
from dashboard.cli.output import write_json, write_notes, write_standing
from dashboard.cli.session import open_workspace

if TYPE_CHECKING:
    from analytics.catalogue.entry import Entry
    from analytics.workspace.facade import Workspace


@dataclass(frozen=True)
class Settings:
    """The fields of `Spec` that the user gave, their regressors, and where the report goes."""

    overrides: dict[str, Any] = field(default_factory=dict)
    regressors: Regressors = None
    report: Path | None = None


@dataclass(frozen=True)
class Source:
    name: str
    column: str | None = None
    timezone: str | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def workspace(self) -> "Workspace":
        return open_workspace()

    @cached_property
    def entry(self) -> "Entry | None":
        """The indicator, or None for a file. A file wins over an id of the same name."""
        path = Path(self.name)
        if path.name != self.name or (path.exists() and not path.is_dir()):
            return None
        from analytics.workspace.definitions.defining import UnknownIndicator

        try:
            entry = self.workspace.entry(self.name)
        except UnknownIndicator as error:
            write_standing(self.workspace)
            hint = f"Did you mean {error.close}?" if error.close else "Check the name."
            raise DeseasonError(
                f"{self.name} is neither a file nor an id in the catalogue. {hint}"
            ) from None
        if self.column not in (None, entry.column, entry.id):
            raise DeseasonError(f"{self.name} is one series of the catalogue. Leave out --column.")
        write_standing(self.workspace, entry)
        return entry

    def table(self) -> Table:
        """Every series of a file, or the indicator's one. The reader's notes are shown."""
        if self.entry:
            frame = self.workspace.series(self.entry).to_frame(self.column or self.name)
            return Table(frame, ())
        return self._file

    @cached_property
    def content(self) -> str | bytes:
        """What the reader takes: a path, or what an address gives."""
        return providers.file_at(Query("url", self.name)) if is_address(self.name) else self.name

    @cached_property
    def _file(self) -> Table:
        if isinstance(self.content, bytes):
            table = read_table(self.content, self.column, self.timezone, **self.reading)
        else:
            table = read_any(Path(self.name), self.column, self.timezone, self.reading)
        write_notes(table.notes)
        return table

    def series(self) -> pd.Series:
        if self.entry:
            return self.workspace.series(self.entry)
        return self.table().series()

    def overrides(self, settings: Settings) -> dict[str, Any]:
        return settings.overrides | ({"timezone": self.timezone} if self.timezone else {})

    def spec(self, settings: Settings) -> Spec:
        """An indicator's or a spec file's own settings, if any, under those of the command line."""
        overrides = self.overrides(settings)
        if self.entry:
            return self.workspace.spec(self.entry, overrides)
        return Spec(**(self._file.settings if is_spec(self.name) else {}) | overrides)

    def adjustment(self, settings: Settings, **variant: str | None) -> Adjustment:
        """Adjust, show the notes, and write the report if one was asked for."""
        chosen = {name: value for name, value in variant.items() if value}
        if self.entry and settings.regressors is None:
            result = self.workspace.adjustment(self.entry, self.overrides(settings), chosen).wait()
        elif chosen:
            flag = min(chosen).replace("_", "-").replace("weather", "with-weather")
            raise DeseasonError(
                f"--{flag} needs an id from the catalogue, with no --regressors or --weather."
            )
        else:
            from analytics.adjusting import adjust

            spec, series, given = self.spec(settings), self.series(), settings.regressors
            if self.entry and isinstance(given, WithWeather) and given.table is None:
                from analytics.workspace.series.regressors import regressors_of

                given = WithWeather(
                    regressors_of(self.workspace, self.entry, series), given.temperature
                )
            result = adjust(series, spec, regressors=given)
        write_notes(result.notes)
        if settings.report:
            write_json(result.report(), settings.report)
        return result

    def in_crises(self, settings: Settings, result: Adjustment) -> np.ndarray | None:
        """The periods of the indicator's declared crises, which a verdict leaves out."""
        if not self.entry or settings.regressors is not None:
            return None
        from analytics.workspace.base.diagnosing import in_crises
        from analytics.workspace.series.saved_settings import settings_of

        return in_crises(result, settings_of(self.workspace, self.entry).crises)
