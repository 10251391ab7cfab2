"""Any file that the reader knows, at an address, or such a file for each year."""

import datetime as dt
import re
from functools import partial

from analytics.errors import DeseasonError
from analytics.sources.files.unpack import MAX_BYTES
from analytics.sources.providers.http import Http, NotFound, WebPage
from analytics.sources.providers.query import Query, Reply, Unreachable, noted
from analytics.sources.providers.year_span import YearSpan
from analytics.sources.read import read_series
from analytics.sources.wording import says_adjusted
from analytics.sources.yearly import CURRENT, Years, of_year

# Until the end of this month, a year may have no file yet: its first quarter is hardly over.
_FIRST_FILE_DUE = 4


def fetch(query: Query, http: Http) -> Reply:
    data, ending = _download(query, http)
    series = read_series(data, query.column, query.timezone, **query.read)
    about = noted(*series.attrs["notes"], adjusted=says_adjusted(str(series.name)))
    return Reply(series.dropna(), about, ending.isdigit())


def content(query: Query, http: Http) -> bytes:
    try:
        return _download(query, http)[0]
    except WebPage:
        raise DeseasonError(
            "That is a web page without a table, and no file. Copy the address of its download "
            "link instead."
        ) from None


def _download(query: Query, http: Http) -> tuple[bytes, bytes]:
    """What the reader takes, and the last byte of the newest file."""
    if span := YearSpan.within(query.id, _today()):
        years = _years(span, query, http)
        return years.packed(), [*years.files.values()][-1][-1:]
    data = _file(query.id, query, http)
    return data, data[-1:]


def _years(span: YearSpan, query: Query, http: Http) -> Years:
    """Any year that fails ends the pull, unless it is too early in the year for its file.

    All years are fetched each time, so that the notes on their joins always cover the series.
    """
    today = _today()
    first, last = span.first, span.last or today.year
    is_early = today.month <= _FIRST_FILE_DUE and first < last
    addresses = {str(year): span.at(year) for year in range(first, last + 1)}
    needed, may_lack = list(range(first, last + 1)), ""
    if span.current is not None:
        # Last year may still be on the current page, which the reader then checks.
        addresses[CURRENT], may_lack = span.at(span.current), str(last - 1)
        del addresses[str(last)]
        needed = needed[:-1] if is_early else needed
    elif span.last is None and is_early:
        may_lack = str(last)
    files: dict[str, bytes] = {}
    notes = []
    for done, (year, address) in enumerate(addresses.items()):
        query.round.progress(done, len(addresses))
        try:
            files[year] = _file(address, query, http)
        except Unreachable:
            raise
        except DeseasonError as error:
            if not (isinstance(error, NotFound) and year == may_lack):
                raise of_year(year, DeseasonError(str(error))) from None
            if span.current is None:
                notes.append(f"There is no file for {needed.pop()} yet.")
        if sum(map(len, files.values())) > MAX_BYTES:
            raise DeseasonError(
                f"The files hold more than {MAX_BYTES // 10**6} MB. Begin with a later year."
            )
    return Years(files, needed, notes)


def _file(address: str, query: Query, http: Http) -> bytes:
    # A base address stands for a mirror, which keeps the paths of the files.
    place = query.url + re.sub(r"^\w+://[^/]*", "", address) if query.url else address
    try:
        return query.round.once(address, partial(http.content, place))
    except WebPage as page:
        if re.search(rb"(?i)<table\b", page.data):
            return page.data
        raise


def _today() -> dt.date:
    return dt.datetime.now(dt.UTC).date()
