"""Slides made from pages, so that a slide says just what its page says."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from analytics.adjustment.registry import METHODS
from analytics.errors import DeseasonError, without_hints
from analytics.monitoring import wording
from analytics.series import formats
from analytics.workspace.base.diagnosing import submit_diagnosis
from analytics.workspace.base.running import JobFailed, Pending
from analytics.workspace.boards import choices
from analytics.workspace.boards.choices import OWN, Board
from analytics.workspace.editing import briefings
from analytics.workspace.kinds.inflation import is_price_index
from analytics.workspace.kinds.protocol import kind_of
from analytics.workspace.monitor.overview import is_sample
from dashboard import frame
from dashboard.components import route
from dashboard.pages.boards.showing import Showing, showing
from dashboard.pages.series.display import quote_on
from dashboard.powerpoint.deck import Item, Slide, deck
from dashboard.view import Content, View

_SAMPLE = "A sample of history, not current figures."
# A full stop ends the sentence unless it ends an abbreviation, as in U.S. Dollars.
_SENTENCE_END = re.compile(r"(?<!\.[A-Za-z]\.)(?<=\.) (?=[A-Z])")


def briefing(
    view: View, title: str, ids: Sequence[str], template: bytes | None = None
) -> tuple[bytes, list[str]]:
    return board_slides(replace(view, query={}), Board(OWN, title, (*ids,)), template, False)


def board_slides(
    view: View, board: Board, template: bytes | None = None, heat: bool = True
) -> tuple[bytes, list[str]]:
    """The file, and why any indicator has no slide in it. The overview says that too."""
    found = showing(view, choices.members(view.workspace, board)[0]) if heat else Showing(view)
    slides, items, lacking, awaited = [], [], [], list(found.awaited)
    for id in choices.checked(board.indicators):
        own, name = replace(view, page="series", id=id, query=found.shared).afresh(), id
        try:
            name = own.entry.title
            slide, item = _indicator(own)
        except Pending as pending:
            awaited += pending.jobs
        except DeseasonError as error:
            lacking.append(f"{name} has no slide. {error}")
            reason = _SENTENCE_END.split(without_hints(str(error)))[0]
            items.append(
                Item(name, "", None, f"No figure. {reason}".replace(f". {name} ", ". It "))
            )
        else:
            slides.append(slide)
            items.append(item)
    if found.unread:
        return board_slides(view, board, template)
    if awaited:
        raise Pending(*awaited)
    if not slides:
        raise DeseasonError(lacking[0])
    template = template or briefings.template(view.workspace)
    return deck(board.title, slides, items, template, found.heat()[0]), lacking


def one_slide(view: View, window: Content, chart: str) -> bytes:
    """Of a chart in the `window` that was drawn for this view."""
    slide = _slide(view, window, chart)
    return deck(slide.name, [slide], template=briefings.template(view.workspace))


def _indicator(view: View) -> tuple[Slide, Item]:
    entry = view.entry
    query = {n: v for n, v in view.query.items() if v and (n != "route" or entry.has_routes)}
    result = (view := replace(view, query=query)).adjustment()
    prices = is_price_index(view.workspace, entry) and not query.get("show")
    # A slide is read from across a room, so it has fewer lines than the page.
    view = replace(
        view, page="inflation" if prices else "series", query=query | {"hide": "trend,band"}
    )
    window, chart = frame.draw(view), "rates" if prices else "series"
    if chart not in view.downloads:
        raise Pending(*view.awaited) if view.awaited else view.problems[0]
    # The overview has the latest change, whatever the chart shows.
    slide, quote = _slide(view, window, chart), quote_on(replace(view, query={}), result)
    sample, kind = is_sample(view.workspace, entry), kind_of(entry)
    notes = [_judged(view)[0], kind.caveat(result)]
    notes += ["A surprise"] * bool(quote.signal and quote.signal.surprise and not sample)
    notes += ["Sample of history"] * sample + ["Late"] * bool(quote.late)
    if prices:
        # Its slide is of the tab Inflation, and the overview of what the Monitor has.
        rate = view.downloads[chart].table["yoy"].dropna()
        notes[:0] = [f"Annual rate {formats.percent(each)}" for each in rate[-1:]]
        slide = replace(slide, caveats=[*slide.caveats, *wording.warnings(quote)])
    note = ". ".join(filter(None, notes)) or "See its slide" * bool(slide.caveats)
    return slide, Item(entry.title, entry.units, kind.headline(quote), note)


def _slide(view: View, window: Content, chart: str) -> Slide:
    if view.awaited:
        raise Pending(*view.awaited)
    shown, parts = view.downloads[chart], list(_parts(window))
    if shown.figure is None:
        raise DeseasonError("That chart cannot be made a slide. Download its picture instead.")
    facts, sentence, further = shown.about, shown.about["Chart"], ""
    leads = [_text(part) for part in parts if _is(part, "lead")]
    if said := view.said.get(chart):
        sentence, further = said.answer, said.detail
    # The opening sentence speaks of the first chart alone.
    elif leads and chart == next(
        name for name, each in view.downloads.items() if "Chart" in each.about
    ):
        sentence, further = [*_SENTENCE_END.split(leads[0], maxsplit=1), ""][:2]
    warnings = [_text(part) for part in parts if _is(part, "notice warning", "notice bad")]
    caveats, notes = [*warnings, *(said.warnings if said else ())], [facts.get("Terms", "")]
    credit = [f"{name}: {facts[name]}" for name in ("Source", "Version") if name in facts]
    credit.insert("Source" in facts, shown.last and f"Data to {shown.last}")
    if view.id:
        whole = facts["Title"] == view.entry.title
        caveats += [": ".join(filter(None, _judged(view)))] * whole
        caveats += [_SAMPLE] * is_sample(view.workspace, view.entry)
        result = view.adjustment()
        notes = [*result.notes * whole, *notes]
        if way := facts.get("Route", "").lower() or route.shown(view):
            credit.append("Both routes" if way == "both" else f"{way.capitalize()} adjustment")
        elif not view.entry.is_derived:
            credit.append(f"Adjusted by the {METHODS[result.method].title} method")
    credit.append("Estimates by Deseason, not the publisher's own.")
    name = facts.get("Title", facts["Chart"])
    units = (
        facts["Units"]
        if facts["Chart"] in (name, sentence)
        else f"{facts['Chart']}. {facts['Units']}"
    )
    return Slide(
        name,
        "" if sentence == name else sentence,
        further,
        units,
        shown.figure,
        ". ".join(each.removesuffix(".") for each in credit if each) + ".",
        list(dict.fromkeys(filter(None, caveats))),
        list(filter(None, notes)),
    )


def _judged(view: View) -> tuple[str, str]:
    """The verdict and its finding, unless it is good."""
    if not view.id or view.entry.is_derived:
        return "", ""
    try:
        diagnosis = submit_diagnosis(view.workspace, route.quoted(view).job()).result()
    except JobFailed:
        return "The adjustment could not be checked", ""
    said = f"{diagnosis.verdict.capitalize()} adjustment", diagnosis.finding
    return ("", "") if diagnosis.verdict == "good" else said


def _parts(content: Content) -> Iterator[Content]:
    for part in content if isinstance(content, list) else [content]:
        if hasattr(part, "children"):
            yield part
            yield from _parts(part.children)


def _is(part: Content, *classes: str) -> bool:
    return getattr(part, "className", "") in classes


def _text(content: Content) -> str:
    """Without buttons, and without the verdict, which has its own place on a slide."""
    if isinstance(content, list):
        return "".join(map(_text, content))
    if {"button", "form", "caveat"} & set((getattr(content, "className", "") or "").split()):
        return ""
    return _text(content.children) if hasattr(content, "children") else str(content or "")
