"""Flags, commands and keywords are for scripts: no page sends its reader to one."""

import ast
import re
from pathlib import Path

import pytest

import analytics
from analytics.adjustment.spec import Spec
from analytics.errors import hint
from analytics.workspace.facade import Workspace
from dashboard import frame
from dashboard.cli import COMMANDS
from dashboard.view import View, Visitor
from tests.adjustment.test_kinds import year_to_date

ROOT = Path(analytics.__file__).parents[1]
KEYS = "|".join(Spec.model_fields)
CODE = re.compile(
    rf"(?<![\w-])--[a-z]|deseason ({'|'.join(COMMANDS)})\b|\b[a-z]+_[a-z_]+\b|\.toml|TOML"
    rf"|\[[a-z]+\.\S+\]|\b({KEYS}|chain) ?= ?\S|\bsetting ({KEYS})\b|\b(transform|chain) none\b"
)
SQL = re.compile(r"\b(SELECT|INSERT|CREATE|UPDATE|DELETE|WHERE|PRAGMA|ALTER)\b")
# What cannot reach a page, or tells of a mistake in the catalogue file or a file of settings.
EXEMPT_FILES = ("dashboard/cli/", "analytics/catalogue/", "analytics/store/backup.py")
EXEMPT = {
    "<!DOCTYPE": "markup",
    "Choose another folder with --workspace": "there is no server yet",
    "Start `deseason worker`": "for whoever runs the server",
    "If they are right: deseason refresh": "a line of the log",
    "The spec is not valid TOML": "a file of settings",
    "Set nonnegative": "a setting without a control",
    "Export these settings as TOML": "the export itself",
    "deseason adjust --spec": "the export itself",
    "the output of: deseason read": "a comment in an exported file",
    "which is not a series or an aggregate of the catalogue": "a mistake in the catalogue file",
    "is defined by the catalogue file": "only the file can rename it",
}


def sentences(node):
    """The strings of a syntax tree that hold words, apart from docstrings and hints."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "hint":
        return
    if isinstance(node, ast.JoinedStr):
        yield "".join(p.value if isinstance(p, ast.Constant) else "X" for p in node.values)
        children = [part for part in node.values if not isinstance(part, ast.Constant)]
    else:
        children = ast.iter_child_nodes(node)
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    for child in children:
        yield from sentences(child)


def offenders(source):
    return [
        text
        for text in sentences(ast.parse(source))
        if re.search(r"[A-Za-z]{2}:? [a-z]{2,} ", text) and CODE.search(text)
        if not SQL.search(text) and not any(words in text for words in EXEMPT)
    ]


def test_no_message_names_code_outside_a_hint():
    files = [file for top in ("analytics", "dashboard") for file in (ROOT / top).rglob("*.py")]
    found = [
        f"{name}: {text}"
        for file in files
        if not (name := file.relative_to(ROOT).as_posix()).startswith(EXEMPT_FILES)
        for text in offenders(file.read_text(encoding="utf-8"))
    ]
    assert len(files) > 100
    assert not found, "Name the control in words, and put the code in `hint`."


@pytest.mark.parametrize(
    "code",
    ["--date-order", "deseason refresh", "transform = 'none'", "add_outliers", "catalogue.toml"],
)
def test_a_new_offender_would_be_found(code):
    assert offenders(f'Error(f"{{name}} is not right. Use {code}.")')
    assert not offenders(f'Error("It is not right. Mend it." + hint("use the {code} here"))')


@pytest.fixture
def folder(tmp_path):
    year_to_date("monthly").rename("value").to_csv(tmp_path / "a.csv", index_label="date")
    (tmp_path / "catalogue.toml").write_text('[series.a]\nfile = "a.csv"')
    return tmp_path


@pytest.mark.parametrize(
    ("page", "query", "words"),
    [
        ("series", {}, "sums over the year to date"),
        ("diagnostics", {}, "sums over the year to date"),
        ("series", {"stock": "true", "force_totals": "true"}, "no annual total to keep"),
    ],
)
def test_pages_leave_hints_out(folder, page, query, words):
    with Workspace(folder) as workspace:
        drawn = str(frame.draw(View(workspace, Visitor("me", False), page, "a", query)))
    assert words in drawn
    assert "In a script" not in drawn


def test_scripts_are_told_the_keyword():
    series = year_to_date("monthly")
    diagnosis = analytics.diagnose(analytics.adjust(series))
    assert diagnosis.reasons[0].endswith(hint("year_to_date=True"))
    assert diagnosis.finding.endswith("those of single months.")
    with pytest.raises(analytics.DeseasonError, match="stock or force_totals"):
        analytics.adjust(series, stock=True, force_totals=True)
