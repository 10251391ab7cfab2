"""A list that is dropped as a file or pasted, and whose id the address then holds."""

from analytics.errors import DeseasonError
from analytics.workspace.editing import uploads
from dashboard.components.forms import dropzone, form, text_input
from dashboard.elements import html
from dashboard.view import Content, Submission, View


def asking(
    view: View, action: str, name: str, what: str, label: str, hint: str, submit: str
) -> Content:
    """What was pasted stays in the box, so that a slip in it can be corrected."""
    text = uploads.pasted(view.workspace, view.visitor.key, view.query.get(name, ""))
    return [
        html.Div(dropzone(action, f"Drop {what} here, or click to choose"), className="dropping"),
        form(action, [text_input("rows", label, text, "lines", hint)], submit, kind=""),
    ]


def receive(view: View, submission: Submission) -> str:
    files = [(file.filename or "file", file.read()) for file in submission.files.getlist("file")]
    # Not stripped: a table from a spreadsheet may open with an empty cell.
    if (text := submission.fields.get("rows", "")).strip():
        files.append((uploads.PASTED, text.encode()))
    if not files:
        raise DeseasonError("The box is empty. Fill it in, or drop a file.")
    if len(files) > 1:
        raise DeseasonError("That is more than one file. Drop them one at a time.")
    return uploads.receive(view.workspace, view.visitor.key, files, view.visitor.editor)
