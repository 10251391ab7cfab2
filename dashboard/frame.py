"""What surrounds every page: the menu, the heading and tabs of an indicator, the footer."""

import contextlib

import analytics
from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.workspace.base.running import store_problem
from analytics.workspace.definitions.defining import Archived, UnknownIndicator
from analytics.workspace.editing import editions
from dashboard.components import freshness, route, verdict
from dashboard.components.controls import toolbar
from dashboard.components.forms import form
from dashboard.components.states import guarded, notice
from dashboard.components.text import attributes, lead
from dashboard.elements import html
from dashboard.keeping import kept
from dashboard.pages import pages
from dashboard.pages.boards.showing import board_of
from dashboard.view import Content, Page, View


def draw(view: View, drawing: int = 0) -> Content:
    """The whole window for this address. `drawing` is the browser's number for its request."""
    # Taken first, so that data arriving while the page is drawn have it drawn again.
    stamp, version = view.stamp, version_of(view)
    content = guarded(view, _content)
    unwritten = store_problem(view.workspace)
    if unwritten:
        content = [notice(f"Nothing new can be stored. {unwritten}", "warning"), content]
    return html.Div(
        [_masthead(view), html.Main(content, id="main", tabIndex="-1"), _footer(view)],
        className="window",
        **attributes(
            data_stamp=stamp, data_title=_title(view), data_drawing=drawing, data_version=version
        ),
    )


def version_of(view: View) -> str:
    """Of what the page's forms can change."""
    with contextlib.suppress(DeseasonError):
        if view.visitor.editor:
            return editions.version(view.workspace, indicator_of(view))
    return ""


def indicator_of(view: View) -> Entry | None:
    """That of which the page is a tab."""
    return view.entry if view.id and page_of(view).applies else None


def page_of(view: View) -> Page:
    page = pages().get(view.page)
    if page is None:
        raise UnknownIndicator("There is no page at this address. Pick one from the menu.")
    return page


def _offered(view: View) -> dict[str, Page]:
    return {path: page for path, page in pages().items() if view.visitor.editor or not page.editor}


def _content(view: View) -> Content:
    try:
        page = page_of(view)
        heading = kept(view, _heading) if page.applies else None
        name_of(view)
    except UnknownIndicator as error:
        return _not_found(view, error)
    if page.editor and not view.visitor.editor:
        return [
            heading or html.H1(page.title),
            lead("This page is for editors. Sign in to use it."),
        ]
    body = guarded(view, _tab if page.applies else page.render)
    return [heading, html.Div(body, key=view.path, className="page")]


def _not_found(view: View, error: UnknownIndicator) -> Content:
    view.problems.append(error)
    links = [html.A("See all indicators", href=view.url(), className="button")]
    if error.close:
        href = view.url(f"{view.page}/{error.close}")
        links.insert(0, html.A(f"Open {error.close}", href=href, className="button primary"))
    if isinstance(error, Archived) and view.visitor.editor:
        links.insert(0, form("restore_entry", [], "Restore it", {"id": error.id}))
    title = "Archived" if isinstance(error, Archived) else "Not found"
    return html.Div([html.H1(title), lead(str(error)), toolbar(*links)], className="page")


def _tab(view: View) -> Content:
    page = page_of(view)
    if page.applies and not page.applies(view.workspace, view.entry):
        raise DeseasonError(f"{page.title} does not apply to this indicator. Pick another tab.")
    return page.render(view)


def _heading(view: View) -> Content:
    entry = view.entry
    tabs = [
        _link(page.title, view.tab(path), path == view.page)
        for path, page in _offered(view).items()
        if page.applies and page.applies(view.workspace, entry)
    ]
    return html.Div(
        [
            html.P(entry.group, className="kicker") if entry.group else None,
            html.Div([html.H1(entry.title), html.Div(guarded(view, _badge))], className="title"),
            html.Nav(tabs, className="tabs", **attributes(aria_label="Views of this indicator")),
            html.Div(guarded(view, freshness.notices)),
            html.Div(guarded(view, route.standing)),
        ],
        className="heading",
    )


def _badge(view: View) -> Content:
    if view.entry.is_derived:
        return None
    try:
        return verdict.badge(view, view.entry, view.job())
    except DeseasonError:
        return None  # The page below says why there is no adjustment.


def _masthead(view: View) -> Content:
    menu = [
        _link(page.title, view.url(path), path == view.page)
        for path, page in _offered(view).items()
        if page.applies is None and page.in_menu
    ]
    if account := view.visitor.account:
        text, href = account.replace("-", " ").capitalize(), view.url(account, next=view.here())
        menu.append(html.A(text, href=href, className="account"))
    return html.Header(
        html.Div(
            [
                html.A("Skip to content", href="#main", className="skip"),
                html.A("Deseason", href=view.url(), className="brand"),
                html.Nav(menu, **attributes(aria_label="Main")),
            ]
        ),
        className="masthead",
    )


def _footer(view: View) -> Content:
    return html.Footer(
        f"Deseason {analytics.__version__}. Adjusted figures are estimates made here, "
        "not the publishers' own.",
        className="colophon",
    )


def _link(text: str, href: str, current: bool) -> Content:
    return html.A(text, href=href, **attributes(aria_current="page" if current else "false"))


def _title(view: View) -> str:
    parts = ["Deseason"]
    with contextlib.suppress(DeseasonError):
        page = page_of(view)
        parts.insert(0, page.title)
        parts.insert(0, name_of(view))
    return " · ".join(filter(None, parts))


def name_of(view: View) -> str:
    """Of the indicator or board that the address names. Refuses one that is not there."""
    if page_of(view).applies:
        return view.entry.title
    return board_of(view).title if view.page == "boards" and view.id else ""
