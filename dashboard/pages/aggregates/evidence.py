"""The scorecard, the distance test and the revisions."""

from typing import Any

import pandas as pd

from analytics.aggregates.recommendation import DRAW
from analytics.aggregates.revisions import stride
from analytics.errors import DeseasonError
from analytics.series import formats
from analytics.series.frequency import Frequency
from analytics.workspace.base.running import Job, Pending
from dashboard.components.chart import chart
from dashboard.components.controls import button, choice, toolbar
from dashboard.components.downloads import about, download_menu, shown_links
from dashboard.components.states import empty, watch
from dashboard.components.tables import table
from dashboard.components.text import aside, section, term
from dashboard.elements import html
from dashboard.figures.histogram import histogram
from dashboard.pages.aggregates.shown import Shown
from dashboard.view import Content

_ROUTES = ("direct", "indirect")
_METRICS = {"piccolo": "Piccolo's", "stationary": "Without differences"}
_MEASURES = {"growth": "Growth", "level": "Level"}
_STATISTICS = {"mean": "Mean", "mean_absolute": "Mean absolute", "rms": "Root mean square"}


def scorecard(shown: Shown) -> Content:
    scores, unit = shown.found.scores, shown.frequency.unit
    left = [scores["residual_seasonality"][route]["left"] for route in _ROUTES]
    words = {True: "Some", False: "None", None: "Not tested"}
    rows = [_row("Seasonality left", left, [words[each] for each in left])]
    for decimals, text in (("1_decimals", "1 decimal"), ("3_decimals", "3 decimals")):
        if scores["incoherence"]:
            shares = [scores["incoherence"][route][decimals] for route in _ROUTES]
            name = [term("incoherence", f"Incoherent {unit}s"), f", at {text}"]
            rows.append(_row(name, shares, [formats.percent(share) for share in shares]))
    for measure in ("r1", "r2", "r1_last_three_years", "r2_last_three_years"):
        values = [scores["smoothness"][route][measure] for route in _ROUTES]
        name = [term("roughness", "Roughness"), f" {measure[:2].upper()}"]
        name.append(", last three years" if "last" in measure else "")
        rows.append(_row(name, values, [formats.number(value) for value in values]))
    revised, state = _revisions_so_far(shown)
    if revised is not None:
        growth = revised[revised["measure"] == "growth"].set_index(["step", "route"])
        for step in dict.fromkeys((1, int(revised["step"].max()))):
            values = [growth.at[(step, route), "mean_absolute"] for route in _ROUTES]
            name = [term("revision", "Revision"), f" of growth after {_periods(shown, step)}"]
            rows.append(_row(name, values, [shown.size(value, " pt") for value in values]))
    return section(
        "Scorecard",
        table("Scorecard", ["Measure", "Direct", "Indirect"], rows, (1, 2)),
        aside("✓ marks the better of the two, where they differ by more than 2%. ", state),
    )


def distance(shown: Shown) -> Content:
    view, test = shown.view, shown.found.test
    if test is None:
        return empty(shown.found.test_note)
    found = test.distances[view.option("metric", _METRICS)]
    counts = found.histogram()
    outside = found.observed > counts.index[-1]
    observed = f"Observed {formats.number(found.observed, 3)}" + (" →" if outside else "")
    figure = histogram(
        counts,
        (min(found.observed, counts.index[-1]), observed),
        (found.critical_value, f"5% limit {formats.number(found.critical_value, 3)}"),
        "Distance between the two models",
    )
    return chart(
        view,
        "distance",
        figure,
        counts.to_frame(),
        title=f"The models {'differ' if found.significant else 'do not differ'} beyond chance",
        subtitle=f"Distances in {len(found.null):,} simulations in which they are the same; "
        f"p = {found.p_value:.3f}",
        last=shown.last,
        controls=toolbar(choice(view, "metric", "Distance", _METRICS), inline=True),
        note=[
            "Otranto and Triacca's ",
            term("distance test"),
            f"; the advice goes by Piccolo's distance. {shown.found.test_note}",
        ],
    )


def models(shown: Shown) -> Content:
    test = shown.found.test
    if test is None:
        return empty(shown.found.test_note)
    names = [*map(shown.title, shown.found.tested), "Direct total", "Indirect total"]
    airlines = [*test.airlines[:, :2], (None, None)]
    rows = [
        [name, *(formats.number(value, 3) for value in (*airline, *model))]
        for name, airline, model in zip(names, airlines, test.models, strict=True)
    ]
    head = ["Series", "Theta", "Seasonal theta", "Adjusted MA 1", "Adjusted MA 2"]
    return [
        aside(
            "Each series' ",
            term("airline"),
            " model implies an IMA(2,2) model of its adjusted series. The indirect model is that "
            "of their weighted sum. Two series of one model can still differ period by period.",
        ),
        table("Models of the distance test", head, rows, (1, 2, 3, 4)),
    ]


def revisions(shown: Shown) -> Content:
    view, job = shown.view, _revisions_job(shown)
    if view.query.get("run") != "revisions" and job.status().state == "idle":
        text = "This adjusts every series up to 17 times more, and can take a few minutes."
        return empty(html.P(text), button("Compute the revisions", {"run": "revisions"}, "primary"))
    found, measure = job.result(), view.option("revised", _MEASURES)
    part = found[found["measure"] == measure].set_index(["step", "route"])
    rows = [
        [
            _periods(shown, step),
            f"{part.at[(step, 'direct'), 'count']:,}",
            *(shown.size(part.at[(step, r), name]) for name in _STATISTICS for r in _ROUTES),
        ]
        for step in part.index.unique("step")
    ]
    head = ["After", "Revisions", *(f"{s}, {r}" for s in _STATISTICS.values() for r in _ROUTES)]
    units = "Percent" if measure == "level" and shown.found.percent else shown.points
    return [
        aside(
            f"{units}. How far a first estimate moved as later data came in, with each model kept "
            "and its parameters estimated again."
        ),
        toolbar(
            choice(view, "revised", "Revisions of", _MEASURES),
            download_menu(shown_links(view, "revisions", part.reset_index(), about(view.entry))),
            inline=True,
        ),
        table("Revisions", head, rows, range(1, 8)),
    ]


def _revisions_job(shown: Shown) -> Job[pd.DataFrame]:
    """Months and quarters take seconds, so they start unasked."""
    return shown.plan.revisions(shown.frequency in (Frequency.MONTHLY, Frequency.QUARTERLY))


def _revisions_so_far(shown: Shown) -> tuple[pd.DataFrame | None, Content]:
    """The revisions if they are there, and otherwise why not."""
    try:
        job = _revisions_job(shown)
        if job.status().state == "idle":
            return None, "Revisions are computed on request, below."
        return job.result(), None
    except Pending as pending:
        return None, ["Revisions are being computed…", watch(shown.view, pending.jobs)]
    except DeseasonError as error:
        return None, str(error)


def _periods(shown: Shown, step: int) -> str:
    count, unit = step * stride(shown.frequency), shown.frequency.unit
    return formats.count(count // 24, "day") if unit == "hour" else formats.count(count, unit)


def _row(name: Content, values: list[Any], texts: list[str]) -> list[Content]:
    """Lower is better."""
    known = None not in values
    cells = [
        html.Strong(f"✓ {text}") if known and own < (1 - DRAW) * max(values) else text
        for own, text in zip(values, texts, strict=True)
    ]
    return [name, *cells]
