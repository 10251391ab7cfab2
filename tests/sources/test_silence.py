"""Providers that accept the call and never answer, and cancelling a fetch."""

import threading

import httpx
import pytest
from click.testing import CliRunner

from analytics.errors import DeseasonError
from analytics.sources.providers import PROVIDERS, fetch
from analytics.sources.providers.network import Route
from analytics.sources.providers.query import Query
from analytics.workspace.facade import Workspace
from analytics.workspace.monitor import refresh
from dashboard.cli import main
from tests.monitoring.planted import shown
from tests.sources import world
from tests.sources.loopback import KEY, STALL, Answer, at

THREE = {name: at("fred", name.upper()) for name in "abc"}


def waiting(sources, seconds):
    *others, (id, last) = sources.items()
    limits = "".join(f"\n[providers.{name}]\ntimeout = {seconds}" for name in ("fred", "ecb"))
    return dict(others) | {id: last + limits}


@pytest.fixture
def time_out(provider, monkeypatch):
    """These series run out of time at once, so that the others need not hurry. Gives all asked."""
    provider.answer, send, asked = world.bundled, Route.handle_request, []

    def only(*ids):
        def handle(route, request):
            asked.append(request.url.params["id"])
            if asked[-1] in ids:
                raise httpx.ReadTimeout("")
            return send(route, request)

        monkeypatch.setattr(Route, "handle_request", handle)
        return asked

    return only


def test_a_silent_provider_is_given_up_after_its_first_series(office, provider):
    provider.answer = lambda request: STALL
    with office(**waiting(THREE | {"y": at("ecb", "A.Y"), "z": at("ecb", "A.Z")}, 0.1)) as desk:
        done = CliRunner().invoke(main, ["refresh", "--workspace", str(desk.folder)])
        text = shown(desk)
    assert {r.query.get("id", r.path) for r in provider.requests} <= {"A", "/data/A/Y"}
    assert len(provider.pauses) == 2
    (line,) = done.stderr.splitlines()
    assert (done.exit_code, line.endswith("0 of 5 series are in.")) == (1, True)
    for said in (line, text):
        assert "European Central Bank and FRED did not answer" in said
        assert said.count("did not answer") == said.count("FRED_API_KEY") == 1


def test_a_series_that_alone_stalls_does_not_keep_the_others_out(office, time_out):
    time_out("A")
    with office(**THREE) as desk:
        assert all(pull.failed for pull in refresh.refresh(desk).values())
        pulls = refresh.refresh(desk)
    assert [id for id, pull in pulls.items() if pull.failed] == ["a"]
    assert "unreached" not in pulls["a"].about


def test_a_provider_that_falls_silent_is_given_up_at_the_second_series(office, time_out):
    asked = time_out("B", "C", "D")
    with office(**THREE, d=at("fred", "D")) as desk:
        pulls = refresh.refresh(desk)
    assert "".join(asked) == "ABBBBCC"
    assert [pull.about.get("unreached") for pull in pulls.values()] == [None, None, "FRED", "FRED"]


def test_the_count_leaves_out_failures_and_cancel_keeps_what_has_come(tmp_path, provider):
    stalled = threading.Event()

    def answer(request):
        if request.query["id"] == "C":
            stalled.set()
            return STALL
        return Answer(status=404) if request.query["id"] == "B" else world.bundled(request)

    provider.answer = answer
    sources = waiting(THREE | {"d": at("fred", "D")}, 3600).items()
    (tmp_path / "catalogue.toml").write_text("".join(f"[series.{a}]\n{b}\n" for a, b in sources))
    with Workspace(tmp_path) as desk:
        running = refresh.start_refresh(desk)
        assert stalled.wait(60)
        assert "1 of 4 series are in, 1 failed" in shown(desk)
        assert "Cancel" in shown(desk) and "Cancel" not in shown(desk, editor=False)
        refresh.cancel(desk)
        running.join(60)
        assert not refresh.is_running(desk)
        last = [desk.store.vintages.last_pull(id) for id in "abcd"]
        assert [pull and pull.kind for pull in last] == ["full", "failed", None, None]
        assert len(provider.requests) == 3
        provider.answer = world.bundled
        assert [pull.failed for pull in refresh.refresh(desk).values()] == [False] * 4


def test_ctrl_c_ends_the_command_with_one_line(office, provider, monkeypatch):
    def interrupt(entry, pull):
        raise KeyboardInterrupt

    provider.answer = lambda r: STALL if r.query["id"] == "B" else world.bundled(r)
    monkeypatch.setattr("dashboard.cli.refresh._report", interrupt)
    with office(**waiting(THREE, 3600)) as desk:
        done = CliRunner().invoke(main, ["refresh", "--workspace", str(desk.folder)])
        assert [desk.has_data(desk.entry(id)) for id in "abc"] == [True, False, False]
    assert (done.exit_code, done.stderr) == (130, refresh.CANCELLED + "\n")


@pytest.mark.parametrize("status", [401, 403])
@pytest.mark.parametrize(
    ("name", "key", "named"),
    [("fred", "", True), ("fred", KEY, True), ("ecb", "", False), ("smard", "", False)],
)
def test_a_refusal_speaks_of_a_key_only_where_there_is_one(
    provider, monkeypatch, name, key, named, status
):
    provider.answer = lambda request: Answer(status=status)
    monkeypatch.setenv("FRED_API_KEY", key)
    with pytest.raises(DeseasonError, match=f"HTTP {status}") as caught:
        fetch(Query(name, PROVIDERS[name].example))
    assert ("key" in str(caught.value).lower(), "FRED_API_KEY" in str(caught.value)) == (named,) * 2
