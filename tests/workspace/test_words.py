"""What a page or an undo decides on is data, and not the wording of a note."""

import httpx
import pandas as pd
import pytest

from analytics.sources.providers.query import ADJUSTED, is_adjusted, noted
from analytics.sources.read import read_table
from analytics.workspace.definitions import defining
from analytics.workspace.editing import history
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import refresh
from dashboard.app import create_app
from tests.dashboard.client import draw, text_of
from tests.workspace.office import Office
from tests.workspace.samples import weekly


@pytest.mark.parametrize(("value", "guessed"), [("23,100", True), ("23,1", False)])
def test_a_table_says_whether_its_decimal_mark_is_a_guess(value, guessed):
    rows = f"date;value\n2024-01-01;{value}\n2024-01-02;{value}\n"
    assert read_table(rows.encode()).guessed_mark is guessed


def test_a_note_that_quotes_the_warning_is_no_mark():
    assert is_adjusted(noted(adjusted=True)) and not is_adjusted(noted(f"A column: {ADJUSTED}"))
    assert is_adjusted({"note": ADJUSTED}), "As release 0.2.0 stored it."


def test_the_monitor_names_a_certificate_that_is_not_trusted(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise httpx.ConnectError("[SSL: CERTIFICATE_VERIFY_FAILED]")

    monkeypatch.setattr(httpx.Client, "send", refuse)
    Office(tmp_path).edit("far", url="https://127.0.0.1/far.csv")
    with Workspace(tmp_path) as desk:
        assert refresh.refresh(desk)["far"].about["untrusted"]
        assert "set SSL_CERT_FILE" in text_of(draw(create_app(desk).test_client(), "/"))


def test_an_edit_that_reads_like_an_addition_is_undone_as_an_edit(tmp_path):
    (tmp_path / "catalogue.toml").write_text("")
    with Workspace(tmp_path) as desk:
        entry = defining.add(desk, "a", {"title": "Old"}, weekly())
        with desk.store.writing():
            defining.redefine(desk, entry, {"title": "New"}, "", "Added")
        history.undo(desk, history.changes(desk)[0].id)
        assert desk.entry("a").title == "Old"
        history.undo(desk, history.changes(desk)[-1].id)
        assert "a" not in desk.entries()


def test_columns_are_undone_together_and_so_is_that_undo(tmp_path):
    office, frame = Office(tmp_path), pd.DataFrame({"a": weekly(1), "b": weekly(2)})
    frame[:-2].to_csv(tmp_path / "parts.csv")
    office.edit("all", "aggregates", file="parts.csv", components=["a", "b"], method="airline")
    office.edit("all", "aggregates", policy="current")
    office.run("adjust all")
    frame.to_csv(tmp_path / "parts.csv")
    office.run("refresh")
    with Workspace(tmp_path) as desk:
        for length in (len(frame) - 2, len(frame)):
            history.undo(desk, history.changes(desk)[0].id)
            stored = desk.store.vintages
            columns = [stored.read(key, stored.vintage(key)) for key in ("all/a", "all/b")]
            assert list(map(len, columns)) == [length] * 2
