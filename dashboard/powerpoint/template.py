"""The empty presentation that slides go into: Deseason's own, or an office's template."""

import copy
import io
import re
import zipfile
from dataclasses import dataclass
from typing import Any

from pptx import Presentation
from pptx.enum.shapes import PP_PLACEHOLDER as Kind
from pptx.enum.text import MSO_ANCHOR
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Inches

from analytics.errors import DeseasonError
from dashboard.figures.style import INK, PALETTE
from dashboard.powerpoint.text import Box

_LARGEST_UNPACKED = 100_000_000
_FOOT = (Kind.DATE, Kind.FOOTER, Kind.SLIDE_NUMBER)
_NOT_ONE = (
    "This is no PowerPoint template. Save it in PowerPoint as .pptx or .potx, without macros."
)


@dataclass(frozen=True)
class Template:
    """`body` is the room on the `layout` between its title and its footer."""

    presentation: Any
    layout: Any
    body: Box
    is_own: bool

    def new_slide(self) -> Any:
        slide = self.presentation.slides.add_slide(self.layout)
        for shape in list(slide.placeholders):
            if shape.placeholder_format.type != Kind.TITLE:
                shape.element.getparent().remove(shape.element)
        # A layout's number and footer, which may say "Restricted", show only where they are copied.
        for shape in self.layout.placeholders:
            if shape.placeholder_format.type in _FOOT[1:] and shape.text_frame.text:
                element = copy.deepcopy(shape.element)
                element.nvSpPr.cNvPr.id = max(each.shape_id for each in slide.shapes) + 1
                slide.shapes.element.append(element)
        return slide


def open_template(content: bytes | None) -> Template:
    presentation = _own() if content is None else _read(content)
    layouts = [each for master in presentation.slide_masters for each in master.slide_layouts]
    usable = [(layout, body) for layout in layouts if (body := _body(presentation, layout))]
    if not usable:
        raise DeseasonError(
            "The template has no layout with a title at the top and room below it. Add one, such "
            "as Title Only, in PowerPoint's Slide Master view."
        )

    def clutter(layout: Any) -> tuple[bool, int]:
        boxes = sum(each.placeholder_format.type not in _FOOT for each in layout.placeholders)
        return layout.element.get("type") != "titleOnly", boxes

    layout, body = min(usable, key=lambda each: clutter(each[0]))
    return Template(presentation, layout, body, content is None)


def _body(presentation: Any, layout: Any) -> Box | None:
    placed = {s.placeholder_format.type: s for s in layout.placeholders if s.top is not None}
    if (title := placed.get(Kind.TITLE)) is None:
        return None
    wide, high, top = presentation.slide_width, presentation.slide_height, title.top + title.height
    # Logos and rules at the foot are shapes of the layout or its master.
    others = [*layout.shapes, *(s for s in layout.slide_master.shapes if not s.is_placeholder)]
    foot = [each.top for each in others if each.top is not None and each.top > 0.8 * high]
    height = min([int(0.94 * high), *foot]) - top
    left = min(max(title.left, 0), int(0.2 * wide))
    # A title often stops short of a logo, and the chart below it need not.
    width = min(max(title.width, wide - 2 * left), wide - left)
    return Box(left, top, width, height) if height > high / 2 else None


def _read(content: bytes) -> Any:
    """Without its slides, which in a template are samples."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(each.file_size for each in archive.infolist()) > _LARGEST_UNPACKED:
                raise DeseasonError("The template is over 100 MB. Remove its slides or pictures.")
            parts = {name: archive.read(name) for name in archive.namelist()}
        # A .potx differs from a .pptx in this word alone.
        types = parts["[Content_Types].xml"].replace(b"template.main+", b"presentation.main+")
        if b"macroEnabled.main" in types:
            raise DeseasonError(_NOT_ONE)
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w") as archive:
            for name, part in (parts | {"[Content_Types].xml": types}).items():
                archive.writestr(name, part)
        presentation = Presentation(file)
        for element in presentation.element.xpath("p:sldIdLst/p:sldId"):
            element.getparent().remove(element)
            presentation.part.rels.pop(element.rId)
    except DeseasonError:
        raise
    except Exception:
        # The libraries report a damaged file by whatever error it happens to cause.
        raise DeseasonError(_NOT_ONE) from None
    # Sections and custom shows would name slides that are gone, and PowerPoint asks for a repair.
    for element in presentation.element.xpath(
        "p:custShowLst | p:extLst/p:ext[*[local-name()='sectionLst']]"
    ):
        element.getparent().remove(element)
    return presentation


def _own() -> Any:
    """The library's plain presentation, made wide and given the dashboard's colours."""
    presentation: Any = Presentation()
    presentation.slide_width, presentation.slide_height = 12_192_000, Inches(7.5)
    presentation.element.sldSz.attrib.pop("type", None)
    master = presentation.slide_master
    for page in (master, *master.slide_layouts):
        for place in page.element.xpath(".//p:sp/p:spPr/a:xfrm"):
            place.x, place.cx = place.x * 4 // 3, place.cx * 4 // 3
    for shape in master.placeholders:
        if shape.placeholder_format.type == Kind.TITLE:
            shape.top, shape.height = Inches(0.35), Inches(1.15)
            shape.text_frame.vertical_anchor = MSO_ANCHOR.TOP
    master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")[0].set("algn", "l")
    theme = master.part.part_related_by(RELATIONSHIP_TYPE.THEME)
    colours = {"dk1": INK} | {f"accent{n}": colour for n, colour in enumerate(PALETTE[:6], 1)}
    xml = theme.blob.decode()
    for name, colour in colours.items():
        own = f'<a:{name}><a:srgbClr val="{colour[1:].upper()}"/></a:{name}>'
        xml = re.sub(f"<a:{name}>.*?</a:{name}>", own, xml, count=1, flags=re.DOTALL)
    theme.blob = xml.encode()
    return presentation
