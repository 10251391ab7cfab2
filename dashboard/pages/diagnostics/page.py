"""What the verdict means and what to do, then the pictures and tests behind it, folded."""

from analytics.adjustment.registry import METHODS
from analytics.catalogue.entry import Entry
from analytics.diagnostics.verdict import Diagnosis
from analytics.series import formats
from analytics.workspace.base.diagnosing import submit_diagnosis
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import publishing
from dashboard import evidence
from dashboard.components.controls import choice, fold, other_settings, toolbar
from dashboard.components.states import empty, guarded
from dashboard.components.tables import pager
from dashboard.components.text import aside, figures, term
from dashboard.elements import html
from dashboard.pages.diagnostics import advice, periodic, pictures, seasons, stability
from dashboard.pages.diagnostics.shared import rows_table
from dashboard.view import Content, Page, View

_WINDOWS = {"all": "All data", "last_three_years": "Last three years", "last_year": "Last year"}


def render(view: View) -> Content:
    result = view.adjustment()
    folds = [
        ("removed", "What was taken out", _removed, "Each pattern, before and after"),
        ("irregular", "What is left as noise", pictures.irregular, "A calendar of the irregular"),
        ("spectrum", "Rhythms before and after", pictures.spectrum, "The spectrum"),
        ("tests", "Tests for seasonality", _seasonality, "QS, Friedman, Kruskal-Wallis, F"),
        ("calendar", "Holidays and calendar", _calendar, "What is left, year by year"),
        ("weeks", "The week through the year", seasons.week_profiles, "Weekday profiles by month"),
        ("si", "SI ratios", seasons.si_ratios, "The factors against what they were made from"),
        ("residuals", "Residuals and autocorrelations", _residuals, "How well the model fits"),
        ("stability", "Stability", stability.render, "Revisions and sliding spans"),
        ("periodic", "Trend and season", periodic.render, "Periodic autoregression"),
    ]
    return [
        html.Div(other_settings(view)),
        html.Div(guarded(view, _verdict)),
        *(fold(view, *f) for f in folds if f[0] != "weeks" or "week" in result.frequency.periods),
    ]


def _diagnosis(view: View) -> Diagnosis:
    return submit_diagnosis(view.workspace, view.job()).result()


def _verdict(view: View) -> Content:
    return advice.opening(view, _diagnosis(view), view.adjustment())


def _removed(view: View) -> Content:
    diagnosis, result = _diagnosis(view), view.adjustment()
    tiles = [
        (formats.CYCLE_NAMES[cycle], *_outcome(found, cycle in result.cycles))
        for cycle, found in diagnosis.evidence["seasonality"].items()
    ]
    noise = evidence.amount(diagnosis.evidence["irregular_sd"])
    return [
        aside("The method is ", term(METHODS[result.method].title), "."),
        figures(
            *tiles, (term("irregular", "Irregular"), noise, "Leftovers are weighed against it")
        ),
    ]


def _outcome(found: evidence.Report, removed: bool) -> tuple[str, str]:
    if not found["tested"]:
        return "Not tested", "The series is too short"
    before, after = (
        max(
            windows.values(),
            key=lambda tests: tests["seasonal"] * abs(tests["size"]["units"]) + tests["seasonal"],
        )
        for windows in found["tests"].values()
    )
    was = f"up to {evidence.amount(before['size'])} before"
    if found["after"]:
        left = (
            f"Up to {evidence.amount(after['size'])}"
            if after["drift"] < 0.2
            else "A changing pattern"
        )
        return "Some left", f"{left}; {was if found['before'] else 'none before'}"
    if found["before"] and not removed:
        return "None", "Holidays and other cycles explain what looked like one"
    return ("Gone", was.capitalize()) if found["before"] else ("None", "Before or after")


def _seasonality(view: View) -> Content:
    report = _diagnosis(view).report()
    windows = {n: text for n, text in _WINDOWS.items() if evidence.seasonality_rows(report, n)}
    if not windows:
        return empty("The series is too short for any test of seasonality.")
    rows = evidence.seasonality_rows(report, view.option("tested", windows))
    # On a phone the table scrolls, so its names need not wrap word by word.
    rows = [[row[0].replace(" ", "\u00a0"), *row[1:]] for row in rows]
    return [
        toolbar(choice(view, "tested", "Span", windows)),
        rows_table("Tests for seasonality", rows),
        aside(
            "The tests give ",
            term("p-value", "p-values"),
            ". A cycle counts as seasonal if the F test on its harmonics finds it and it reaches "
            "0.35 irregulars, or if a changing pattern repeats. In long series the other tests "
            "also flag patterns too small to matter. Units and percent are the largest gap; "
            "peaks are the harmonics that stand out in the ",
            term("spectrum"),
            ".",
        ),
        _changes(report),
    ]


def _changes(report: evidence.Report) -> Content:
    if not (rows := evidence.change_rows(report)):
        return None
    return [
        rows_table("What recurs in the changes that get quoted", rows),
        aside(
            "A wave that is small beside one day's noise can still be most of a month's change. "
            "So each kind of change is tested for a part that comes every year."
        ),
    ]


def _calendar(view: View) -> Content:
    rows = evidence.calendar_rows(_diagnosis(view).report())
    if not rows:
        return guarded(view, pictures.holiday)
    shown, buttons = pager(view, "calendar_page", len(rows) - 1, 12)
    return [
        guarded(view, pictures.holiday),
        rows_table("Calendar effects left", [rows[0], *rows[1:][shown]]),
        buttons,
        aside(
            "Each row is the mean gap of the adjusted series on those dates, the clearest first. "
            "The p-values allow for the number of dates tried."
        ),
    ]


def _residuals(view: View) -> Content:
    report = _diagnosis(view).report()
    checks, quality = evidence.residual_rows(report), evidence.quality_rows(report)
    return [
        guarded(view, pictures.correlogram),
        rows_table("Tests of the residuals", checks) if checks else None,
        aside(
            "The ",
            term("residuals"),
            " say how far standard errors and bands hold. They do not enter the verdict."
            if checks
            else " are too few to test, or this adjustment has no model.",
        ),
        rows_table("X-11 quality measures", quality) if quality else None,
    ]


def _applies(workspace: Workspace, entry: Entry) -> bool:
    return publishing.is_adjustable(workspace, entry) and workspace.has_data(entry)


PAGE = Page("Diagnostics", render, applies=_applies)
