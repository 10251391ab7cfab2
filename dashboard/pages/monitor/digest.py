"""The digest on the Monitor: the latest news, and for editors how its delivery fares."""

from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.workspace.monitor import digest, news
from dashboard.components.controls import fold
from dashboard.components.forms import form
from dashboard.components.states import notice
from dashboard.components.tables import table
from dashboard.components.text import aside
from dashboard.elements import html
from dashboard.view import Action, Content, Outcome, Submission, View

_LISTED = 20


def failures(view: View) -> Content:
    failed = (
        [d for d in digest.deliveries(view.workspace) if d.fault] if view.visitor.editor else []
    )
    if not failed:
        return None
    text = f"The digest did not reach {formats.listing(each.label for each in failed)}. "
    return notice([text, html.A("See why", href=view.here(open="digest"))], "warning")


def section(view: View) -> Content:
    return fold(view, "digest", "Digest", _digest, "The news, by mail, chat or feed")


def _digest(view: View) -> Content:
    news.gather(view.workspace)
    lines = [
        html.Li(
            [
                html.A(item.title, href=view.url(item.path)),
                f": {item.text} ",
                html.Small(formats.when(item.at)),
            ]
        )
        for item in news.items(view.workspace, most=_LISTED)
    ]
    feed = html.A("Atom feed", href=view.url("feed.atom"))
    return [
        html.Ul(lines, className="digest") if lines else aside("There has been no news yet."),
        aside("To follow the news in a feed reader, give it the address of the ", feed, "."),
        _delivery(view) if view.visitor.editor else None,
    ]


def _delivery(view: View) -> Content:
    if not (deliveries := digest.deliveries(view.workspace)):
        return aside(
            "To get the news by mail or chat after each refresh, ask whoever runs Deseason to put "
            "the addresses into DESEASON_NOTIFY. They hold passwords, so they are not typed here."
        )
    rows = [
        [each.label, formats.when(each.at) if each.at else "Never", each.fault or "No fault"]
        for each in deliveries
    ]
    return [
        table("Sent after each refresh", ["To", "Last tried", "Outcome"], rows),
        aside(
            f"A failed delivery is tried again every {digest.RETRY_SECONDS // 60} minutes, and "
            f"after each refresh. Links lead to {digest.dashboard_address(view.workspace)}"
        ),
        form("test_digest", [], "Send a test", kind=""),
    ]


def _test(view: View, submission: Submission) -> Outcome:
    tried = digest.send_test(view.workspace)
    if faults := [f"{each.label}: {each.fault}" for each in tried if each.fault]:
        raise DeseasonError(
            f"The test reached {len(tried) - len(faults)} of {len(tried)}. {' '.join(faults)}"
        )
    return Outcome(f"A test was sent to {formats.count(len(tried), 'address', 'addresses')}.")


ACTIONS = {"test_digest": Action(_test, overwrites=False)}
