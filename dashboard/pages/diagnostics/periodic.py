"""Periodic autoregression: are trend and season interrelated?"""

import pandas as pd

from analytics.diagnostics.periodicity import season_units
from analytics.series.frequency import Frequency
from analytics.workspace.base.diagnosing import periodic_job
from analytics.workspace.series.regressors import regressors_of
from dashboard.components.chart import chart
from dashboard.components.controls import choice, select, switch, toolbar
from dashboard.components.states import guarded, notice
from dashboard.components.text import aside, lead, section, term
from dashboard.elements import html
from dashboard.figures.grids import heat_map
from dashboard.figures.style import CONTRAST, RAW
from dashboard.figures.timeline import Line, timeline
from dashboard.pages.diagnostics.shared import last_period, rows_table
from dashboard.periodic_evidence import TERM_NAMES, periodic_tables
from dashboard.view import Content, View

_SCALES = {"none": "Levels", "log": "Logs"}
_ORDERS = {"auto": "By test", "1": "1", "2": "2"}
_FREQUENCIES = {
    "weekday": Frequency.DAILY,
    "month": Frequency.MONTHLY,
    "quarter": Frequency.QUARTERLY,
}


def render(view: View) -> Content:
    units = _units(view)
    controls = toolbar(
        choice(view, "par_by", "Seasons", units) if len(units) > 1 else None,
        choice(view, "par_scale", "Scale", _SCALES),
        choice(view, "par_order", "Order", _ORDERS),
        select(view, "par_terms", "Terms", TERM_NAMES),
        switch(view, "par_regressors", "With regressors")
        if _regressors(view) is not None
        else None,
    )
    return [controls, html.Div(guarded(view, _results))]


def _units(view: View) -> dict[str, str]:
    return {unit: f"{unit.capitalize()}s" for unit in season_units(view.adjustment().frequency)}


def _results(view: View) -> Content:
    result, order = view.adjustment(), view.option("par_order", _ORDERS)
    with_regressors = view.query.get("par_regressors") == "1"
    by = view.option("par_by", _units(view))
    analysis = periodic_job(
        view.workspace,
        series=result.history["original"],
        transform=view.option("par_scale", _SCALES),
        order=None if order == "auto" else int(order),
        terms=view.option("par_terms", TERM_NAMES),
        by=None if by == "quarter" else by,
        regressors=_regressors(view) if with_regressors else None,
    ).result()
    report = analysis.report
    seasons = pd.Index([name[:3] for name in report["seasons"]], name=by)
    impact = pd.DataFrame(report["impact"], seasons, seasons)
    # Years of days would hide the difference between the filters.
    differences = analysis.differences.iloc[-240:]
    lines = [
        Line("Double", differences["double"], RAW, 1.5),
        Line("Seasonal", differences["seasonal"], CONTRAST, 1, "dot"),
        Line("Periodic", differences["periodic"]),
    ]
    scale = "logs" if report["transform"] == "log" else view.entry.units or "the series' units"
    hover = "A shock in %{x} leaves in %{y}"
    return [
        lead(report["conclusion"]),
        *(notice(note) for note in report["notes"]),
        aside(
            "A ",
            term("periodic autoregression"),
            f" of the raw series, on {report['observations']:,} observations.",
        ),
        chart(
            view,
            "impact",
            heat_map(
                impact, narrow=view.narrow, centre=1, row_height=30, hover=hover, written=True
            ),
            impact,
            title="The accumulation of shocks",
            subtitle=f"What a shock of one unit in each {by} (across) leaves for good in each "
            f"{by} (down)",
            last=last_period(result),
            note="Where trend and season are independent, every cell is 1."
            + ("" if report["unit_root"] else " This assumes the unit root that the test rejects."),
        ),
        chart(
            view,
            "differences",
            timeline(lines, _FREQUENCIES[by], narrow=view.narrow, height=320, zoomable=False),
            differences,
            title="Three ways to take out trend and season",
            subtitle=f"The periodic, the seasonal and the double difference, in {scale}",
            frequency=_FREQUENCIES[by],
            last=last_period(result),
        ),
        *(section(name, rows_table(name, rows)) for name, rows in periodic_tables(report).items()),
    ]


def _regressors(view: View) -> pd.DataFrame | None:
    return regressors_of(view.workspace, view.entry, view.observations())
