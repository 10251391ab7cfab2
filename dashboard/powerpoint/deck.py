"""A briefing laid out: an overview, and a slide for each chart."""

import datetime as dt
import io
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from analytics.workspace.base.headline import Headline
from dashboard.figures.heat_map import MEANING, HeatMap, grade_of
from dashboard.figures.style import ACCENT, CONTRAST, GRID, MUTED, Figure
from dashboard.powerpoint.charts import add_chart
from dashboard.powerpoint.template import Template, open_template
from dashboard.powerpoint.text import Box, Words, add_text, clean, fitted, height_of, write

_COLUMNS = {"Indicator": 0.27, "Latest": 0.13, "Change": 0.17, "Data to": 0.13}
_COLUMNS |= {"Three months": 0.13, "Note": 0.17}
_ROWS, _HEAT_ROWS = 10, 20
# The table style "No Style, No Grid".
_PLAIN = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"


@dataclass(frozen=True)
class Slide:
    """`further` is what the page says after its first sentence; `notes` are for the speaker."""

    name: str
    sentence: str
    further: str
    units: str
    figure: Figure
    credit: str
    caveats: Sequence[str] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Item:
    """A row of the overview. One with no figure has no slide, and its `note` says why."""

    name: str
    units: str
    figures: Headline | None
    note: str = ""


def deck(
    title: str,
    slides: Sequence[Slide],
    overview: Sequence[Item] = (),
    template: bytes | None = None,
    heat: HeatMap | None = None,
) -> bytes:
    opened = open_template(template)
    # Sizes of letters are for a slide 7.5 inches high.
    scale = opened.presentation.slide_height / Pt(540)
    pages = math.ceil(len(overview) / _ROWS)
    for page in range(pages):
        rows = math.ceil(len(overview) / pages)
        _overview(opened, title, overview[page * rows : (page + 1) * rows], scale)
    for first in range(0, heat.table.shape[1] if heat else 0, _HEAT_ROWS):
        assert heat
        _heat_slide(opened, heat, slice(first, first + _HEAT_ROWS), scale)
    for slide in slides:
        _chart_slide(opened, slide, scale)
    facts, now = opened.presentation.core_properties, dt.datetime.now(dt.UTC).replace(tzinfo=None)
    facts.title, facts.author, facts.last_modified_by = clean(title)[:255], "", "Deseason"
    facts.comments, facts.created, facts.modified = "", now, now
    file = io.BytesIO()
    opened.presentation.save(file)
    return file.getvalue()


def _titled(template: Template, paragraphs: list[Words], scale: float) -> Any:
    slide = template.new_slide()
    title, frame = slide.shapes.title, slide.shapes.title.text_frame
    room = Box(0, 0, title.width - 2 * frame.margin_left, title.height - 2 * frame.margin_top)
    write(frame, fitted(paragraphs, room, 11 * scale))
    return slide


def _chart_slide(template: Template, shown: Slide, scale: float) -> None:
    own = template.is_own
    title = [Words(shown.name, 24 * scale, True, ACCENT * own), Words(shown.sentence, 19 * scale)]
    slide, (left, top, width, height) = _titled(template, title, scale), template.body
    above = [Words(shown.further, 14 * scale), Words(shown.units, 12 * scale, True, MUTED)]
    below = [Words(each, 12 * scale, False, CONTRAST) for each in shown.caveats]
    below.append(Words(shown.credit, 10.5 * scale, False, MUTED))
    above, below = (fitted(part, Box(0, 0, width, height // 5), 8) for part in (above, below))
    gap = Pt(6 * scale)
    first, last = (height_of(part, width) + gap for part in (above, below))
    add_text(slide, Box(left, top + gap, width, first), above, "Units")
    room = Box(left, top + gap + first, width, max(height - first - last - gap, height // 3))
    add_chart(slide, room, shown.figure, 12 * scale, f"{shown.name}. {shown.units}")
    add_text(slide, Box(left, room.top + room.height, width, last), below, "Source and caveats")
    if shown.notes and (frame := slide.notes_slide.notes_text_frame) is not None:
        frame.text = "\n".join(map(clean, shown.notes))


def _overview(template: Template, title: str, items: Sequence[Item], scale: float) -> None:
    today = dt.date.today()
    said = f"Latest figures on {today.day} {today:%B %Y}, seasonally adjusted"
    heading = [Words(title, 28 * scale, True, ACCENT * template.is_own), Words(said, 17 * scale)]
    slide, (left, top, width, height) = _titled(template, heading, scale), template.body
    head = Pt(26 * scale)
    pitch = min((height - head) // len(items), Pt(48 * scale))
    table = slide.shapes.add_table(len(items) + 1, len(_COLUMNS), left, top, width, head).table
    table._tbl.tblPr[0].text, table.horz_banding = _PLAIN, False
    for column, share in zip(table.columns, _COLUMNS.values(), strict=True):
        column.width = int(share * width)
    rows = [[[Words(name, 12 * scale, True, MUTED)] for name in _COLUMNS]]
    rows += [_cells(item, scale) for item in items]
    for n, (row, texts) in enumerate(zip(table.rows, rows, strict=True)):
        row.height = pitch if n else head
        for place, (cell, words) in enumerate(zip(row.cells, texts, strict=True)):
            room = Box(0, 0, table.columns[place].width - Pt(14), row.height)
            _fill(cell, fitted(words, room, 7), place in (1, 2, 3), GRID if n else MUTED)


def _heat_slide(template: Template, heat: HeatMap, rows: slice, scale: float) -> None:
    title = Words("Where growth is unusual", 24 * scale, True, ACCENT * template.is_own)
    slide = _titled(template, [title, Words(f"{MEANING}, by {heat.by.unit}", 15 * scale)], scale)
    (left, top, width, height), values = template.body, heat.table.iloc[:, rows]
    pitch = min(height // (values.shape[1] + 1), Pt(30 * scale))
    table = slide.shapes.add_table(
        values.shape[1] + 1, len(values) + 1, left, top, width, pitch
    ).table
    table._tbl.tblPr[0].text, table.horz_banding = _PLAIN, False
    for place, column in enumerate(table.columns):
        column.width = int(0.74 * width / len(values) if place else 0.26 * width)
    lines = [["", *(short for short, _ in heat.dates)]]
    lines += [[name, *column] for name, column in values.items()]
    for row, line in zip(table.rows, lines, strict=True):
        row.height = pitch
        for place, (cell, value) in enumerate(zip(row.cells, line, strict=True)):
            text = value if isinstance(value, str) else "" if math.isnan(value) else f"{value:+.1f}"
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE
            cell.margin_top = cell.margin_bottom = cell.margin_left = cell.margin_right = 0
            words = [Words(text.replace("-", "−") if place else text, (8 if place else 10) * scale)]
            room = Box(0, 0, table.columns[place].width, pitch)
            write(cell.text_frame, fitted(words if text else [Words(" ", 8 * scale)], room, 6))
            cell.text_frame.paragraphs[0].alignment = PP_ALIGN.CENTER if place else PP_ALIGN.LEFT
            if text and not isinstance(value, str):
                cell.fill.solid()
                cell.fill.fore_color.rgb = RGBColor.from_string(grade_of(value).colour[1:])


def _cells(item: Item, scale: float) -> list[list[Words]]:
    def cell(text: str, small: str = "", bold: bool = False) -> list[Words]:
        return [Words(text or "–", 14 * scale, bold), Words(small, 10 * scale, False, MUTED)]

    said = item.figures or Headline("", "", "", "", "")
    return [
        cell(item.name, item.units, True),
        cell(said.level, said.level_is),
        cell(said.change, said.change_is),
        cell(said.last),
        cell(said.direction, said.since),
        [Words(item.note or " ", 11 * scale, False, CONTRAST)],
    ]


def _fill(cell: Any, words: list[Words], right: bool, rule: str) -> None:
    cell.vertical_anchor, cell.margin_top, cell.margin_bottom = MSO_ANCHOR.MIDDLE, 0, 0
    write(cell.text_frame, words)
    for paragraph in cell.text_frame.paragraphs:
        paragraph.alignment = PP_ALIGN.RIGHT if right else PP_ALIGN.LEFT
    colour = f'<a:solidFill><a:srgbClr val="{rule[1:].upper()}"/></a:solidFill>'
    cell._tc.get_or_add_tcPr().append(parse_xml(f'<a:lnB {nsdecls("a")} w="9525">{colour}</a:lnB>'))
