"""The office's template for slides."""

from analytics.workspace.base.desk import Desk
from analytics.workspace.base.whole_file import write_whole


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
