"""Each page's examples, run in their order in a new folder and workspace.

A line of an example that holds only a comment is output that the example must print.
"""

import importlib.util
import os
import re
import shlex
import shutil
import tomllib

import click
import pytest
from click.testing import CliRunner

from analytics import Spec
from analytics.catalogue.document import BoardTable
from analytics.catalogue.entry import Entry
from analytics.catalogue.kinds import SECTIONS, Basket, Connection
from dashboard.cli import main
from tests.docs.manual import PAGES, ROOT, blocks, prose

KINDS = {"sh", "python", "toml", "sh no-run", "bat no-run", "python no-run", "nginx"}
SHELLS = ("sh no-run", "bat no-run")
NEVER_RUN = {"serve", "refresh", "worker"}
OTHER_PROGRAMS = {"curl", "export", "gunicorn", "honcho", "pip", "py"}


def having(*kinds):
    pages = [page for page in PAGES if any(block.kind in kinds for block in blocks(page))]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def run_shell(code, monkeypatch):
    printed = ""
    for line in code.splitlines():
        kept = re.fullmatch(r"(\w+)=\$\((.*)\)", line)
        words = shlex.split(os.path.expandvars(kept[2] if kept else line), comments=True)
        if words[:1] == ["export"]:
            for word in words[1:]:
                monkeypatch.setenv(*word.split("=", 1))
        elif words:
            assert words[0] == "deseason" and words[1] not in NEVER_RUN, f"Mark no-run: {line}"
            assert words[1] != "search" or "--offline" in words, f"Mark no-run: {line}"
            ran = CliRunner().invoke(main, words[1:], catch_exceptions=False)
            assert ran.exit_code == 0, f"{line}\n{ran.stderr}"
            printed += ran.output
            if kept:
                monkeypatch.setenv(kept[1], ran.stdout.strip())
    return printed


def parse(words):
    """Fails on an unknown command, flag or choice, and runs nothing."""
    command = main.get_command(click.Context(main), words[0])
    assert command, f"There is no command {words[0]}."
    command.make_context(words[0], words[1:])


@having("sh", "python")
def test_examples_run_and_print_what_they_say(page, tmp_path, monkeypatch, capsys):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("DESEASON_BROKER", raising=False)
    names = {}
    for kind, code in blocks(page):
        if kind == "python":
            exec(compile(code, page.name, "exec"), names)
            printed = capsys.readouterr().out
        elif kind == "sh":
            printed = run_shell(code, monkeypatch)
        else:
            continue
        for said in re.findall(r"(?m)^# (.*)", code):
            assert said in printed


@having(*SHELLS)
def test_examples_that_cannot_run_here_are_well_formed(page):
    makefile = (ROOT / "Makefile").read_text(encoding="utf-8")
    code = "".join(block.code for block in blocks(page) if block.kind in SHELLS)
    for line in code.replace(".venv\\Scripts\\", "").splitlines():
        program, *words = shlex.split(line, comments=True)
        if program == "deseason":
            parse(words)
        elif program == "make":
            assert f"\n{words[0]}:" in makefile
        elif program == "python":
            assert words[0] == "-m" and importlib.util.find_spec(words[1])
        else:
            assert program in OTHER_PROGRAMS


@having("python no-run")
def test_python_that_cannot_run_here_compiles(page):
    assert all(compile(b.code, page, "exec") for b in blocks(page) if b.kind == "python no-run")


@having("toml")
def test_toml_examples_are_settings_or_a_catalogue(page):
    for code in (block.code for block in blocks(page) if block.kind == "toml"):
        document = tomllib.loads(code)
        if not document.keys() & SECTIONS:
            Spec.from_toml(code)
            continue
        assert document.keys() <= {*SECTIONS, "include", "format"}
        for section in document.keys() & SECTIONS:
            for id, table in document[section].items():
                if model := {
                    "inflation": Basket,
                    "providers": Connection,
                    "boards": BoardTable,
                }.get(section):
                    model.model_validate(table)
                else:
                    Entry.from_table(id, table, section)


def test_no_block_escapes_these_tests():
    assert {block.kind for page in PAGES for block in blocks(page)} <= KINDS


def test_commands_within_sentences_parse():
    for page in PAGES:
        for line in re.findall(r"`deseason ([a-z][^`]*)`", prose(page)):
            try:
                parse(shlex.split(line))
            except click.MissingParameter:
                continue  # A sentence may name a command without its arguments.
