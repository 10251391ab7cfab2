"""The manual's pages and their fenced blocks."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_FENCE = re.compile(r"(?ms)^```([^\n]*)\n(.*?)^```$")


class Block(NamedTuple):
    """`kind` is what follows the fence, such as `sh` or `sh no-run`."""

    kind: str
    code: str


def text_of(page: Path) -> str:
    return page.read_text(encoding="utf-8")


def blocks(page: Path) -> list[Block]:
    return [Block(*found) for found in _FENCE.findall(text_of(page))]


def prose(page: Path) -> str:
    return _FENCE.sub("", text_of(page))
