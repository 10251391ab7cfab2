"""The search box, and what was found here and at the providers."""

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.sources import providers
from analytics.sources.providers import PROVIDERS, pages
from analytics.sources.providers.query import Found, Unreachable
from analytics.workspace.editing import series_search, uploads
from dashboard.components.controls import field, fold, toolbar
from dashboard.components.forms import form, menu_input, text_input
from dashboard.components.states import again, empty, guarded, notice
from dashboard.components.tables import pager, table
from dashboard.components.text import aside, badge, lead, section
from dashboard.elements import html
from dashboard.pages.find import adding
from dashboard.view import Action, Content, Outcome, Page, Submission, View

_HEAD = ["Series", "Frequency", "Span", "Units", "Adjusted", "Action"]

_YEARS = "If there is a file for each year, write {2019..} in place of the year to get them all."


def render(view: View) -> Content:
    if view.query.get("id"):
        return [html.H1("Find data"), html.Div(guarded(view, adding.render))]
    text = view.query.get("q", "").strip()
    submit = "Open this address" if pages.is_address(text) else "Search the providers"
    box = field(
        view, "q", "Words or an address", "search", hint="Such as gas storage, or retail Spain"
    )
    return [
        html.H1("Find data"),
        lead("Type a few words, or paste the address of a file, a table or a provider's page."),
        html.Div(toolbar(box, form("search_providers", [], submit)), className="finding"),
        html.Div(aside(_YEARS) if pages.is_address(text) else guarded(view, _here)),
        html.Div(guarded(view, _remote) if text else None),
        fold(view, "by_id", "I know its id", _by_id, "At FRED, the BLS, the EIA and others"),
    ]


def _here(view: View) -> Content:
    found = series_search.offline(view.workspace, view.query.get("q", ""))
    if not view.query.get("q"):
        found = [each for each in found if each.provider == series_search.BUNDLED]
    if not found:
        return (
            aside("Deseason itself has nothing for these words.") if view.query.get("q") else None
        )
    return section("In Deseason", _table(view, "here", found))


def _remote(view: View) -> Content:
    text = view.query["q"]
    if not (results := series_search.results(view.workspace, text)):
        names = formats.listing(PROVIDERS[name].title for name in providers.searchable())
        return None if pages.is_address(text) else aside(f"The button asks {names}.", _no_key())
    found = [each for listed in results.values() if isinstance(listed, list) for each in listed]
    waiting = [PROVIDERS[name].title for name, each in results.items() if each is None]
    cut_off = [PROVIDERS[n].title for n, each in results.items() if isinstance(each, Unreachable)]
    errors = [str(each) for each in results.values() if type(each) is DeseasonError]
    if cut_off:
        errors.insert(
            0, f"{formats.listing(cut_off)} cannot be reached. Check the network or the firewall."
        )
    # The best of each provider comes before the rest of any.
    ranks = {
        each: n // 5
        for part in results.values()
        if isinstance(part, list)
        for n, each in enumerate(part)
    }
    found.sort(key=lambda each: (each.rank, ranks[each]))
    return section(
        "At the providers",
        html.Div(again(f"Asking {formats.listing(waiting)}…") if waiting else None),
        html.Div([notice(error, "warning") for error in errors]),
        html.Div(_table(view, "found", found) if found else None),
        None
        if found or waiting or cut_off
        else empty("Nothing was found. Try fewer or other words, in English."),
        aside("Annual series are left out, as they have no season.", _no_key()),
    )


def _no_key() -> str:
    return "" if providers.key_of("fred") else " FRED is searched too once FRED_API_KEY is set."


def _table(view: View, name: str, found: list[Found]) -> Content:
    shown, buttons = pager(view, f"{name}_page", len(found), 20)
    rows = [
        [
            [
                html.Div(each.title),
                html.Small(each.source or PROVIDERS[each.provider].title)
                if each.source or each.provider in PROVIDERS
                else None,
            ],
            each.frequency.capitalize(),
            " to ".join(filter(None, [each.start[:4], each.end]))
            if each.start
            else each.end and f"To {each.end}",
            each.units,
            badge("Adjusted already", "warning")
            if each.adjusted
            else badge("Calendar only", "warning")
            if each.calendar_adjusted
            else "Not stated"
            if each.adjusted is None
            else "Unadjusted",
            _action(view, each),
        ]
        for each in found[shown]
    ]
    return [html.Div(table("Series found", _HEAD, rows), className="found"), buttons]


def _action(view: View, each: Found) -> Content:
    values = {"provider": each.provider, "id": each.id}
    if each.provider == series_search.HERE:
        return html.A("Open", href=view.url(f"series/{each.id}"), className="button")
    if each.provider == series_search.BUNDLED:
        return form("add_bundled", [], "Add", values, "", about=each.id)
    return form("preview_series", [], "Preview", values, "", about=each.id)


def _by_id(view: View) -> Content:
    inputs = [
        menu_input("provider", "Provider", {name: each.title for name, each in PROVIDERS.items()}),
        text_input("id", "Series id", hint="ICNSA"),
    ]
    examples = [[each.title, html.Code(each.example)] for each in PROVIDERS.values()]
    return [
        form("preview_series", inputs, "Preview", kind=""),
        table("Ids", ["Provider", "Example"], examples),
    ]


def _search(view: View, submission: Submission) -> Outcome:
    text = view.query.get("q", "").strip()
    if pages.is_address(text) and (series := series_search.series_at(text)):
        return adding.open_preview(view, *series)
    if pages.is_address(text) and not pages.series_at(text):
        file = series_search.download(view.workspace, text, view.visitor.reach)
        id = uploads.receive(view.workspace, view.visitor.key, [file], view.visitor.editor)
        return Outcome(goto=view.url("upload", file=id, address=text))
    series_search.start_search(view.workspace, text)
    return Outcome()


PAGE = Page(
    "Find data",
    render,
    actions={"search_providers": Action(_search, overwrites=False), **adding.ACTIONS},
    editor=True,
)
