"""Words in the boxes of a slide."""

import re
import textwrap
from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.text import MSO_AUTO_SIZE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.util import Pt

from dashboard.figures.style import GRID, INK, MUTED, PALETTE, RAW

# An average letter is half as wide as its font is high. A little more allows for wide fonts.
_LETTER = 0.54
LEADING = 1.2
# In percent of the colour of the text.
_FAINT = {GRID: 12, RAW: 28}


class Box(NamedTuple):
    left: int
    top: int
    width: int
    height: int


class Words(NamedTuple):
    """A paragraph. Without a colour it has that of its place in the template."""

    text: str
    size: float
    bold: bool = False
    colour: str = ""


def clean(text: str) -> str:
    """One line, without the characters that XML cannot hold."""
    return " ".join(re.sub("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", text).split())


def height_of(paragraphs: Sequence[Words], width: int) -> int:
    """An estimate, since only the program that shows a slide knows its fonts."""
    rows = (
        len(textwrap.wrap(each.text, max(int(width / Pt(each.size) / _LETTER), 1))) * each.size
        for each in paragraphs
    )
    return Pt(LEADING * sum(rows))


def fitted(paragraphs: Sequence[Words], box: Box, least: float) -> list[Words]:
    """Made smaller until they fit, or the last is down to the `least` size."""
    paragraphs = list(paragraphs)
    while height_of(paragraphs, box.width) > box.height and paragraphs[-1].size > least:
        paragraphs = [each._replace(size=round(each.size * 0.94, 1)) for each in paragraphs]
    return paragraphs


def write(frame: Any, paragraphs: Sequence[Words]) -> None:
    for n, words in enumerate(each for each in paragraphs if each.text):
        run = (frame.add_paragraph() if n else frame.paragraphs[0]).add_run()
        run.text = clean(words.text)
        run.font.size, run.font.bold = Pt(words.size), words.bold
        if words.colour:
            paint(run.font.color, words.colour)


def add_text(slide: Any, box: Box, paragraphs: Sequence[Words], name: str) -> None:
    shape = slide.shapes.add_textbox(*box)
    shape.name, frame = name, shape.text_frame
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.margin_top = frame.margin_bottom = 0
    write(frame, paragraphs)


def paint(target: Any, colour: str) -> None:
    """The house colours become the theme's, so that an office's template brings its own."""
    if colour.startswith("rgba"):
        colour = "#" + bytes(map(int, re.findall(r"\d+", colour)[:3])).hex()
    if colour in (INK, MUTED):
        target.theme_color = MSO_THEME_COLOR.TEXT_1
        target.brightness = 0.3 * (colour == MUTED)
    elif colour in _FAINT:
        # Faint on a dark ground too.
        target.theme_color = MSO_THEME_COLOR.TEXT_1
        alpha = f'<a:alpha {nsdecls("a")} val="{_FAINT[colour] * 1000}"/>'
        target._color._xClr.append(parse_xml(alpha))
    elif colour in PALETTE[:6]:
        target.theme_color = getattr(MSO_THEME_COLOR, f"ACCENT_{PALETTE.index(colour) + 1}")
    else:
        target.rgb = RGBColor.from_string(colour[1:])
