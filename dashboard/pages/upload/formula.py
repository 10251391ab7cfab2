"""A formula, from a ready form or typed, with its result drawn before it is saved."""

from analytics.catalogue.entry import Entry
from analytics.errors import DeseasonError
from analytics.formulas.operand import Operand
from analytics.formulas.syntax import SIGNATURES, spelt
from analytics.series import formats
from analytics.workspace.editing import combining
from dashboard.components import controls
from dashboard.components.chart import chart
from dashboard.components.forms import form, menu_input, text_input
from dashboard.components.saving import POLICY_NAMES
from dashboard.components.states import notice
from dashboard.components.text import aside
from dashboard.elements import html
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.upload import present
from dashboard.pages.upload.fields import country_input
from dashboard.view import Content, View

# Each with its label, what its second indicator is, and its expression.
_READY = {
    "deflate": ("Deflate by", "Price index", "100 * {} / {}"),
    "divide": ("Divide by", "Divided by", "{} / {}"),
    "head": ("Per head", "Population", "{} / {}"),
}
_FORMS = {name: label for name, (label, _, _) in _READY.items()} | {"typed": "Type it"}
_ROUTES = {"indirect": "Indirect: from adjusted inputs", "direct": "Direct: adjust the result"}


def _ready(view: View) -> str:
    return view.option("ready", _FORMS, "typed" if view.id else None)


def _pair(view: View, picked: list[Entry]) -> tuple[str, str]:
    ids = [entry.id for entry in picked]
    first = view.option("first", ids)
    return first, view.option("second", [id for id in ids if id != first])


def expression(view: View, picked: list[Entry]) -> str:
    if _ready(view) == "typed":
        return view.query.get("expression") or present.of(view).expression
    return _READY[_ready(view)][2].format(*map(spelt, _pair(view, picked))) if picked[1:] else ""


def render(view: View, picked: list[Entry]) -> Content:
    ready, text, shown, refusal = _ready(view), expression(view, picked), None, ""
    try:
        if text:
            raw, notes = combining.formula(view.workspace, text, view.entry if view.id else None)
            shown = [_result(view, raw, notes), html.Div(_saving(view), className="panel")]
    except DeseasonError as error:
        refusal = str(error)
    if ready == "typed":
        view.refused |= {"expression": refusal} if refusal and view.query.get("expression") else {}
        asking = _typing(view, picked, text)
    else:
        asking = _choosing(view, picked, text) if text else aside("Tick two indicators.")
    return [
        controls.toolbar(controls.choice(view, "ready", "Form", _FORMS, ready)),
        html.Div(asking),
        html.Div(notice(refusal, "bad") if refusal and "expression" not in view.refused else shown),
    ]


def _typing(view: View, picked: list[Entry], text: str) -> Content:
    ids = [part for e in picked for part in (html.Code(spelt(e.id)), f" is {e.title}. ")]
    examples = ", ".join(example for _, example in SIGNATURES.values())
    return [
        controls.toolbar(
            controls.field(
                view, "expression", "Expression", value=text, hint="100 * sales / prices"
            )
        ),
        aside(*ids or ["Tick an indicator to see its id."]),
        aside(f"Use + - * / and brackets, and {examples}. Press Enter to see the result."),
    ]


def _choosing(view: View, picked: list[Entry], text: str) -> Content:
    first, second = _pair(view, picked)
    titles = {entry.id: entry.title for entry in picked}
    others = {id: title for id, title in titles.items() if id != first}
    return [
        controls.toolbar(
            controls.select(view, "first", "Indicator", titles, first),
            controls.select(view, "second", _READY[_ready(view)][1], others, second),
        ),
        aside(
            "That is ",
            html.Code(text),
            ". ",
            controls.button(
                "Change the expression", {"ready": "typed", "expression": text}, "quiet"
            ),
        ),
    ]


def _result(view: View, raw: Operand, notes: tuple[str, ...]) -> Content:
    values, frequency = raw.values, raw.frequency
    assert frequency
    line = Line("Result", values, width=1.3 if len(values) < 1500 else 0.5)
    return chart(
        view,
        "formula",
        timeline([line], frequency, narrow=view.narrow, height=240, zoomable=False),
        values.to_frame("result"),
        title="What this formula gives",
        subtitle=f"Raw, {frequency}",
        frequency=frequency,
        last=formats.period(values.index[-1], frequency),
        note=" ".join(notes),
    )


def _saving(view: View) -> Content:
    if view.id:
        return form("remake", [], "Save")
    inputs = [
        text_input("title", "Title"),
        text_input("group", "Group", hint="Optional"),
        text_input("units", "Units", hint="With % for a rate"),
        country_input(view),
        menu_input("route", "Publish", _ROUTES),
        menu_input("policy", "Revision policy", POLICY_NAMES),
    ]
    return form("add_formula", inputs, "Make the formula")
