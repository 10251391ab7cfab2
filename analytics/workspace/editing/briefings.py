"""Choices of indicators that are saved under a name, and the office's template for slides."""

from analytics.errors import DeseasonError
from analytics.workspace.base.desk import Desk
from analytics.workspace.base.whole_file import write_whole
from analytics.workspace.definitions.defining import lookup

# A briefing is made while its download waits.
MOST_INDICATORS = 60
_LONGEST_NAME = 80


def saved(desk: Desk) -> dict[str, list[str]]:
    """The ids of each briefing, by its name."""
    return desk.store.preferences.get("briefings") or {}


def named(desk: Desk, name: str) -> list[str]:
    if name not in (known := saved(desk)):
        others = f"Saved are: {', '.join(known)}." if known else "Save one on the Monitor."
        raise DeseasonError(f"There is no briefing called {name!r}. {others}")
    return known[name]


def checked(ids: list[str]) -> list[str]:
    if not 0 < len(ids := list(dict.fromkeys(ids))) <= MOST_INDICATORS:
        raise DeseasonError(f"A briefing holds 1 to {MOST_INDICATORS} indicators. Choose so many.")
    return ids


def save(desk: Desk, name: str, ids: list[str]) -> str:
    """Replaces a briefing of that name. Gives the name as it is kept."""
    if not 0 < len(name := " ".join(name.split())) <= _LONGEST_NAME:
        raise DeseasonError(f"Give the briefing a name of up to {_LONGEST_NAME} characters.")
    ids = checked([lookup(desk, id).id for id in ids])
    with desk.store.writing():
        desk.store.preferences.set("briefings", saved(desk) | {name: ids})
    return name


def forget(desk: Desk, name: str) -> None:
    with desk.store.writing():
        kept = {each: ids for each, ids in saved(desk).items() if each != name}
        desk.store.preferences.set("briefings", kept)


def template(desk: Desk) -> bytes | None:
    path = desk.folder / "template.pptx"
    return path.read_bytes() if path.is_file() else None


def has_template(desk: Desk) -> bool:
    return (desk.folder / "template.pptx").is_file()


def keep_template(desk: Desk, content: bytes | None) -> None:
    """None goes back to Deseason's own look."""
    with desk.store.writing():
        if content is None:
            (desk.folder / "template.pptx").unlink(missing_ok=True)
        else:
            write_whole(desk.folder / "template.pptx", content)
