"""`deseason search`."""

from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import click
import pandas as pd

from analytics.calendars.countries import country_in
from analytics.errors import DeseasonError
from analytics.sources import providers
from analytics.sources.files.timeline import frequency_of
from analytics.sources.providers import pages
from analytics.sources.providers.query import ADJUSTED, Found, is_adjusted
from analytics.sources.read import read_table
from analytics.sources.wording import says_adjusted
from analytics.workspace.base.desk import Desk
from analytics.workspace.definitions import defining
from analytics.workspace.editing import series_search
from analytics.workspace.monitor import refresh
from dashboard.cli import workspace_option
from dashboard.cli.options import output_option
from dashboard.cli.output import write_notes, write_table
from dashboard.cli.reading import read_options
from dashboard.cli.session import author, open_workspace


@click.command("search")
@click.argument("words", nargs=-1, required=True)
@click.option("--offline", is_flag=True, help="Only the workspace and the bundled list.")
@click.option("--add", metavar="ID", help="Add the result that has this id, and fetch it.")
@click.option("--calendar", metavar="CODE", help="The holidays of what is added, such as ES.")
@click.option("--timezone", metavar="ZONE", help="Of a file's hours, such as Europe/Berlin.")
@read_options
@output_option
@workspace_option
def command(
    words: tuple[str, ...],
    offline: bool,
    add: str | None,
    calendar: str | None,
    timezone: str | None,
    reading: dict[str, Any],
    output: Path | None,
) -> None:
    """Find series by WORDS, or at the address of a file or a provider's page, and list them."""
    desk, text = open_workspace(), " ".join(words)
    found = [] if pages.is_address(text) else series_search.offline(desk, text)
    is_file = pages.is_address(text) and not pages.series_at(text)
    if (reading or timezone) and not is_file:
        raise DeseasonError("Those options say how to read a file. Give its address, or omit them.")
    if not offline and is_file:
        found = _in_file(desk, text, timezone, reading)
    elif not offline and add not in {each.id for each in found}:
        found += _remote(desk, text)
    if add is None:
        table = pd.DataFrame(map(asdict, found), columns=[each.name for each in fields(Found)])
        table["adjusted"] = table["adjusted"].map({True: "yes", False: "no"})
        table.loc[table.pop("calendar_adjusted").astype(bool), "adjusted"] = "calendar only"
        write_table(table.set_index("provider"), output)
    elif chosen := next((each for each in found if each.id == add), None):
        file = {"url": text, "read": reading, "timezone": timezone}
        _add(desk, chosen, calendar, file | {"column": add if len(found) > 1 else None})
    else:
        raise DeseasonError(f"No result has the id {add!r}. Search without --add to see them.")


def _remote(desk: Desk, text: str) -> list[Found]:
    if pages.is_address(text) and (page := series_search.series_at(text)):
        reply = series_search.fetch_preview(desk, *page)
        first, last = (f"{date:%Y-%m-%d}" for date in reply.series.index[[0, -1]])
        about, frequency = reply.about, str(frequency_of(reply.series.index) or "")
        adjusted = is_adjusted(about) or None
        return [
            Found(
                *page,
                about.get("title", page[1]),
                frequency,
                first,
                last,
                about.get("units", ""),
                adjusted,
            )
        ]
    for thread in series_search.start_search(desk, text):
        thread.join()
    results = series_search.results(desk, text).values()
    write_notes(str(each) for each in results if isinstance(each, DeseasonError))
    if not providers.key_of("fred"):
        write_notes(["FRED is searched too once FRED_API_KEY is set."])
    return [each for listed in results if isinstance(listed, list) for each in listed]


def _in_file(
    desk: Desk, address: str, timezone: str | None, reading: dict[str, Any]
) -> list[Found]:
    """The id of each series is its name."""
    table = read_table(series_search.download(desk, address, "any")[1], None, timezone, **reading)
    write_notes(table.notes)
    found = []
    for name in table.frame:
        dates = table.frame[name].dropna().index
        first, last = (f"{date:%Y-%m-%d}" for date in dates[[0, -1]])
        frequency = str(frequency_of(dates) or "")
        found.append(Found("url", name, name, frequency, first, last, "", says_adjusted(name)))
    return found


def _add(desk: Desk, found: Found, calendar: str | None, file: dict[str, Any]) -> None:
    """`file` holds the keys of a series that is read from an address."""
    if found.provider == series_search.HERE:
        raise DeseasonError(f"{found.id} is in the workspace already.")
    if found.provider == series_search.BUNDLED:
        id = series_search.add_bundled(desk, found.id, author()).id
    else:
        calendar = calendar or "none" * found.calendar_adjusted
        calendar = calendar or country_in(found.title) or defining.usual_country(desk) or "none"
        table = {"title": found.title, "units": found.units, "calendar": calendar}
        if found.provider == "url":
            id = series_search.add_address(desk, file["url"], "any", table | file, author()).id
        else:
            id = defining.add_from_provider(desk, found.provider, found.id, author(), **table)
        write_notes([f"Its calendar is {calendar}.", *[ADJUSTED] * bool(found.adjusted)])
    refresh.fetch_first(desk, id, author(), None)
    click.echo(id)
