"""What a page is, and what it is given to draw itself."""

import datetime as dt
import hashlib
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal
from urllib.parse import quote, urlencode

import pandas as pd
from werkzeug.datastructures import FileStorage, MultiDict

from analytics.adjustment.result import Adjustment
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.series.formats import typed_number
from analytics.series.frequency import Frequency
from analytics.workspace.base.running import Job
from analytics.workspace.definitions.defining import UnknownIndicator
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds.publishing import as_it_stood
from analytics.workspace.series.releases import as_released
from dashboard import settings

# Dash components, text, None, or lists of these.
Content = Any

VARIANTS = ("route", "release", "as_of", "weather")


@dataclass(frozen=True)
class Visitor:
    """`key` stands for one browser; `name` is for records such as who made a release.

    `account` is the page that this visitor can sign in or out on, if any. `reach` is where an
    address that they paste may lead: only on their own machine also into the `office`.
    """

    key: str
    editor: bool
    name: str = ""
    account: str = ""
    reach: str = "public"


@dataclass(frozen=True)
class Download:
    """With the `figure` that draws the table, if a slide can hold it, and its `last` date."""

    table: pd.DataFrame
    about: Mapping[str, str]
    figure: dict[str, Any] | None = None
    last: str = ""


@dataclass(frozen=True)
class Said:
    """What a page says of one chart, for its slide."""

    answer: str
    detail: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(eq=False)
class View:
    """One address, as one visitor sees it. The query holds the whole state of the page."""

    workspace: Workspace
    visitor: Visitor
    page: str
    id: str | None = None
    query: Mapping[str, str] = field(default_factory=dict)
    root: str = "/"
    narrow: bool = False
    # Filled while the page is drawn, so that routes can serve exactly what it shows.
    downloads: dict[str, Download] = field(default_factory=dict)
    said: dict[str, Said] = field(default_factory=dict)
    awaited: list[Job[Any]] = field(default_factory=list)
    cancellable: set[str] = field(default_factory=set)
    problems: list[DeseasonError] = field(default_factory=list)
    unfinished: bool = False
    # The dates and numbers of the address that were read, those that the page is drawn without,
    # each with its reason, and those whose box shows that reason.
    entered: list[str] = field(default_factory=list)
    refused: dict[str, str] = field(default_factory=dict)
    explained: set[str] = field(default_factory=set)

    @cached_property
    def entry(self) -> Entry:
        if self.id is None:
            raise UnknownIndicator("This page needs an indicator. Pick one from the list.")
        entry, release = self.lookup(self.id), self.query.get("release")
        return as_released(self.workspace, entry, release) if release else entry

    @cached_property
    def stamp(self) -> str:
        """The state of the workspace before anything was drawn."""
        return stamp_of(self.workspace)

    @cached_property
    def past(self) -> tuple[Workspace, Entry]:
        """The workspace and the indicator as they stood at the address's release or date."""
        return as_it_stood(self.workspace, self.entry, self.query)

    @property
    def is_settled(self) -> bool:
        """Whether what was drawn would be the same if it were drawn again."""
        return not (self.awaited or self.problems or self.unfinished or self.refused)

    def afresh(self) -> "View":
        """With nothing drawn yet."""
        return View(
            self.workspace, self.visitor, self.page, self.id, self.query, self.root, self.narrow
        )

    def lookup(self, id: str) -> Entry:
        """Any indicator that this visitor may see."""
        return self.workspace.entry(id, self.visitor.key)

    @cached_property
    def overrides(self) -> dict[str, Any]:
        """The settings of the adjustment that the address changes."""
        return settings.from_query(self.carried)

    @cached_property
    def carried(self) -> dict[str, str]:
        """The part of the query that says which figures are meant."""
        return {k: v for k, v in self.query.items() if k in settings.NAMES or k in VARIANTS}

    def job(self, **overrides: Any) -> Job[Adjustment]:
        """The adjustment of this page's indicator, as the address asks for it."""
        variant = {name: self.query[name] for name in VARIANTS if self.query.get(name)}
        if self.page != "series":
            # Other pages speak of the published figures.
            variant.pop("weather", None)
        return self.workspace.adjustment(self.entry, self.overrides | overrides, variant)

    def adjustment(self, **overrides: Any) -> Adjustment:
        return self.job(**overrides).result()

    def observations(self) -> pd.Series:
        """The raw series. That of a release outlives its file or provider."""
        if self.query.get("release"):
            return self.adjustment().history["original"]
        workspace, entry = self.past
        return workspace.series(entry)

    def frequency(self) -> Frequency:
        if self.query.get("release"):
            return self.adjustment().frequency
        return self.workspace.frequency(self.entry)

    def option(self, name: str, choices: Iterable[str], default: str | None = None) -> str:
        """One of the choices. Anything else, as from an old link, gives the default or first."""
        choices = list(choices)
        value = self.query.get(name, "")
        return value if value in choices else choices[0] if default is None else default

    def items(self, name: str) -> list[str]:
        return [item for item in self.query.get(name, "").split(",") if item]

    def _entered(self, name: str) -> str:
        if text := "" if name in self.refused else self.query.get(name, "").strip():
            self.entered.append(name)
        return text

    def number(self, name: str) -> float | None:
        return typed_number(text) if (text := self._entered(name)) else None

    def date(self, name: str) -> pd.Timestamp | None:
        """A date, or a time on the series' own clock."""
        if not (text := self._entered(name)):
            return None
        try:
            return pd.Timestamp(dt.datetime.fromisoformat(text).replace(tzinfo=None))
        except ValueError:
            raise DeseasonError(
                f"{name} cannot be {text!r}. Give a date such as 2020-03-31."
            ) from None

    def url(self, path: str = "", /, **query: str | None) -> str:
        """An address on this server, such as `url("series/births", by="month")`."""
        search = urlencode({name: value for name, value in query.items() if value}, safe=",:")
        return self.root + quote(path) + (f"?{search}" if search else "")

    @property
    def path(self) -> str:
        return f"{self.page}/{self.id}" if self.id else self.page

    def here(self, **changes: str | None) -> str:
        """This address with some of its query changed; None removes a name."""
        search = urlencode({k: v for k, v in {**self.query, **changes}.items() if v}, safe=",:")
        return self.url(self.path) + (f"?{search}" if search else "")

    def carrying(self, path: str, /, **query: str | None) -> str:
        """Another address, with this one's settings of the adjustment."""
        return self.url(path, **{**self.carried, **query})

    def tab(self, page: str, **query: str | None) -> str:
        """Another page of this indicator."""
        kept = {"weather": self.query.get("weather") if page == "series" else None}
        return self.carrying(f"{page}/{self.id}", **kept | query)


@dataclass(frozen=True)
class Submission:
    fields: MultiDict[str, str]
    files: MultiDict[str, FileStorage]


@dataclass(frozen=True)
class Outcome:
    """After an action the browser shows the message, and draws this page or `goto` afresh."""

    message: str = ""
    goto: str | None = None


@dataclass(frozen=True)
class Action:
    """Something that a form or button does on the server. Only editors may, unless said.

    One that can move figures has a `preview`: of `all` indicators, or of the `others`, where its
    page has shown the effect on its own. It must then change nothing but the store. One that only
    adds or fetches something has `overwrites` false, and need not wait for a colleague.
    """

    run: Callable[[View, Submission], Outcome]
    editor: bool = True
    preview: Literal["all", "others"] | None = None
    overwrites: bool = True


@dataclass(frozen=True)
class Page:
    """A page with `applies` is a tab of the indicators for which that is true.

    An `editor` page is neither offered nor shown to readers.
    """

    title: str
    render: Callable[[View], Content]
    applies: Callable[[Workspace, Entry], bool] | None = None
    actions: Mapping[str, Action] = field(default_factory=dict)
    editor: bool = False
    in_menu: bool = True


def stamp_of(workspace: Workspace) -> str:
    try:
        stamp = workspace.stamp()
    except DeseasonError as error:
        stamp = str(error)
    return hashlib.sha256(stamp.encode()).hexdigest()[:16]
