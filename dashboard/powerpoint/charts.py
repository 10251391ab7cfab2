"""A figure of the dashboard as a native chart, with its numbers in a workbook."""

import datetime as dt
import io
import math
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LEGEND_POSITION,
    XL_MARKER_STYLE,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.enum.dml import MSO_LINE_DASH_STYLE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from dashboard.figures.style import CONTRAST, GRID, MUTED, RAW, Figure
from dashboard.figures.timeline import Line
from dashboard.figures.traces import as_typed, lines_of
from dashboard.powerpoint.text import Box, clean, paint

_DASHES = {"solid": MSO_LINE_DASH_STYLE.SOLID, "dot": MSO_LINE_DASH_STYLE.ROUND_DOT}
_LABELS = 9
_WORDS = ("", "", '" million"', '" billion"', '" trillion"')
# Before this day Excel has no dates, or wrong ones.
_FIRST_DATE = pd.Timestamp("1900-03-01")


class _Data(CategoryChartData):
    """The library's own workbook would run a name that starts with = as a formula."""

    @property
    def xlsx_blob(self) -> bytes:
        file = io.BytesIO()
        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            sheet, day = book.add_worksheet(), book.add_format({"num_format": "yyyy-mm-dd"})
            sheet.set_column(0, len(self), 16)
            for row, place in enumerate(self.categories, 1):
                if isinstance(place.label, dt.date):
                    sheet.write_datetime(row, 0, place.label, day)
                else:
                    sheet.write_string(row, 0, place.label)
            for column, series in enumerate(self, 1):
                sheet.write_string(0, column, series.name)
                for row, value in enumerate(series.values, 1):
                    if value is not None:
                        sheet.write_number(row, column, value)
        return file.getvalue()


def add_chart(slide: Any, box: Box, figure: Figure, size: float, description: str) -> None:
    """`size` is that of its letters."""
    layout = figure["layout"]
    lines = sorted(lines_of(figure), key=lambda line: line.kind != "bar")
    places = _places(lines)
    lines += _rules(layout, places)
    data = _Data()
    data.categories = _categories(places, layout)
    for line in lines:
        values = line.values.groupby(level=0).mean().reindex(places)
        data.add_series(clean(line.name), [v if math.isfinite(v) else None for v in values])
    bars = sum(line.kind == "bar" for line in lines)
    stacked = layout.get("barmode") == "relative"
    columns = XL_CHART_TYPE.COLUMN_STACKED if stacked else XL_CHART_TYPE.COLUMN_CLUSTERED
    frame = slide.shapes.add_chart(columns if bars else XL_CHART_TYPE.LINE, *box, data)
    frame.element.xpath(".//p:cNvPr")[0].set("descr", clean(description))
    chart = frame.chart
    if bars:
        chart.plots[0].gap_width = 30 if len(places) < 150 else 0
        _draw_as_lines(chart, bars)
    for series, line in zip(chart.series, lines, strict=True):
        _style(series, line, places)
    chart.has_title, chart.has_legend, chart.font.size = False, len(lines) > 1, Pt(size)
    paint(chart.font.color, MUTED)
    if chart.has_legend:
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False
    _across(chart, places, data.categories.are_dates, layout)
    _upright(chart.value_axis, layout["yaxis"])


def _places(lines: list[Line]) -> pd.Index:
    """A gap at a time of its own only breaks its line, and is no row of the workbook."""
    columns = [line.values.groupby(level=0, sort=False).mean() for line in lines]
    table = pd.concat(columns, axis=1, sort=False)
    if not isinstance(table.index, pd.DatetimeIndex):
        return table.index
    drawn = table.dropna(how="all").index
    days = (drawn == drawn.normalize()).all()
    return table.index[(table.index == table.index.normalize()) | ~days].sort_values()


def _rules(layout: dict[str, Any], places: pd.Index) -> list[Line]:
    """Such as an inflation target."""
    return [
        Line(as_typed(shape["label"]["text"]), pd.Series(shape["y0"], places), MUTED, 1, "dash")
        for shape in layout.get("shapes", [])
        if shape.get("label", {}).get("text")
    ]


def _categories(places: pd.Index, layout: dict[str, Any]) -> list[Any]:
    """A date axis has no hours and no quarters, so those are labels."""
    if not isinstance(places, pd.DatetimeIndex):
        return [clean(as_typed(str(place))) for place in places]
    if (places != places.normalize()).any():
        year = " %Y" * (places[-1] - places[0] > pd.Timedelta(days=100))
        return [f"{each.day} {each.strftime(f'%b{year}, %H:%M')}" for each in places]
    if "%q" in layout["xaxis"]["hoverformat"] and (places.month % 3 == 1).all():
        return [f"Q{each.quarter} {each.year}" for each in places]
    return list(places.date if places[0] >= _FIRST_DATE else places.strftime("%Y-%m-%d"))


def _draw_as_lines(chart: Any, first: int) -> None:
    """The library draws one kind a chart, so the later series move to a line chart beside it."""
    bars = chart.element.xpath(".//c:barChart")[0]
    if not (moved := bars.xpath("c:ser")[first:]):
        return
    axes = "".join(f'<c:axId val="{each}"/>' for each in bars.xpath("c:axId/@val"))
    plot = parse_xml(
        f'<c:lineChart {nsdecls("c")}><c:grouping val="standard"/><c:varyColors val="0"/>'
        f'<c:marker val="1"/>{axes}</c:lineChart>'
    )
    for n, series in enumerate(moved):
        for bars_only in series.xpath("c:invertIfNegative"):
            series.remove(bars_only)
        plot.insert(2 + n, series)
    bars.addnext(plot)


def _style(series: Any, line: Line, places: pd.Index) -> None:
    if line.kind == "bar":
        series.invert_if_negative = False
        series.format.fill.solid()
        paint(series.format.fill.fore_color, line.colour)
        return
    series.smooth, series.marker.style, pen = False, XL_MARKER_STYLE.NONE, series.format.line
    if not line.width:
        pen.fill.background()
        series.marker.style, series.marker.size = XL_MARKER_STYLE.CIRCLE, 9
        series.marker.format.fill.solid()
        paint(series.marker.format.fill.fore_color, CONTRAST)
        return
    pen.width = Pt(line.width)
    pen.dash_style = _DASHES.get(line.dash, MSO_LINE_DASH_STYLE.DASH)
    paint(pen.color, line.colour)
    # A value between two gaps has no line to lie on.
    known = np.pad(places.isin(line.values.dropna().index), 1)
    for row in np.flatnonzero(known[1:-1] & ~known[:-2] & ~known[2:]):
        marker = series.points[int(row)].marker
        marker.style, marker.size = XL_MARKER_STYLE.CIRCLE, max(round(3 * line.width), 2)
        marker.format.fill.solid()
        paint(marker.format.fill.fore_color, line.colour)
    for row in places.searchsorted(line.values.index.difference(places)):
        if row < len(places):
            series.points[int(row)].format.line.fill.background()


def _across(chart: Any, places: pd.Index, dated: bool, layout: dict[str, Any]) -> None:
    axis = chart.category_axis
    axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    # All but level: at exactly 0 LibreOffice lets labels overlap, and unset it slants them.
    axis.tick_labels.font.bold = False
    axis._element.xpath("c:txPr/a:bodyPr")[0].set("rot", "1")
    paint(axis.format.line.color, RAW)
    if title := layout["xaxis"]["title"].get("text"):
        axis.axis_title.text_frame.text = title
    if dated:
        days, monthly = (places[-1] - places[0]).days, (places.day == 1).all()
        months = next((n for n in (1, 2, 3, 6, 12, 24, 60) if days / 30.4 / n <= _LABELS), 120)
        unit, step = ("years", months // 12) if months >= 12 else ("months", months)
        if days < 100 and not monthly:
            unit, step = "days", max(7 * (days // (7 * _LABELS) + 1) * (days > _LABELS), 1)
        # Labels count on from the first date, so a year alone would not mark its start.
        axis.tick_labels.number_format = "d mmm yyyy" if unit == "days" else "mmm yyyy"
        chart.element.xpath(".//c:baseTimeUnit")[0].set("val", "months" if monthly else "days")
        after, settings = "c:baseTimeUnit", {"majorUnit": step, "majorTimeUnit": unit}
    else:
        steps = (1, 2, 4, 8, 12, 24, 48, 168) if isinstance(places, pd.DatetimeIndex) else (1,)
        most = _LABELS + 3
        if len(places) > 100:
            axis.major_tick_mark = XL_TICK_MARK.NONE
        step = next((n for n in steps if len(places) / n <= most), math.ceil(len(places) / most))
        after, settings = "c:lblOffset", {"tickLblSkip": step, "tickMarkSkip": step}
    for name, value in reversed(settings.items()):
        element = parse_xml(f'<c:{name} {nsdecls("c")} val="{value}"/>')
        chart.element.xpath(f".//{after}")[0].addnext(element)


def _upright(axis: Any, scale: dict[str, Any]) -> None:
    axis.has_major_gridlines, axis.major_tick_mark = True, XL_TICK_MARK.NONE
    paint(axis.major_gridlines.format.line.color, GRID)
    axis.format.line.fill.background()
    pattern = "General"
    if "range" in scale:
        low, high = scale["range"]
        rough = (high - low) / 7
        power = 10.0 ** np.floor(np.log10(rough))
        step = next(n * power for n in (1, 2, 5, 10) if n * power >= rough)
        axis.minimum_scale = round(math.floor(low / step) * step, 12)
        axis.maximum_scale, axis.major_unit = round(math.ceil(high / step) * step, 12), step
        # Each comma at the end of a pattern divides by a thousand.
        thousands = min(int(np.log10(max(abs(low), abs(high), 1)) // 3), 4)
        thousands *= thousands > 1
        decimals = -math.floor(np.log10(step / 1000**thousands) + 1e-9)
        pattern = ("#,##0." + "0" * decimals).rstrip(".") + "," * thousands + _WORDS[thousands]
    axis.tick_labels.number_format = pattern + '"%"' * (scale.get("ticksuffix") == "%")
