"""The weather of an indicator: under each policy, in totals and releases, and from a place."""

import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from analytics.errors import DeseasonError
from analytics.workspace.definitions import defining
from analytics.workspace.editing import weather
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import publishing
from analytics.workspace.monitor import refresh
from analytics.workspace.series import deliveries, releases
from dashboard.cli import main
from tests.monitoring.planted import shown
from tests.sources import world
from tests.sources.loopback import providing
from tests.weather import planted

T = planted.temperatures()
COLD = T - 6 * (T.index > "2023-12-23")
WEEKS = planted.daily(COLD).resample("W-SAT").mean()[1:-1]
ON = {"weather": "1"}


@pytest.fixture
def desk(tmp_path):
    (tmp_path / "catalogue.toml").write_text("")
    with Workspace(tmp_path) as workspace:
        defining.add(workspace, "air", {"title": "Air"}, COLD[:-70])
        yield workspace


def add(desk, name, series, **table):
    return defining.add(desk, name, {"title": name, "transform": "log", **table}, series)


def table(desk, entry, **variant):
    return desk.adjustment(entry, {}, variant).wait()


@pytest.mark.parametrize("policy", ["concurrent", "partial", "current", "controlled"])
def test_a_held_response_meets_the_new_weather(desk, policy):
    entry = add(desk, "gas", WEEKS[:-10], weather="air", policy=policy)
    before = table(desk, entry, **ON)
    deliveries.deliver(desk, entry, WEEKS, "")
    assert "Normal weather is assumed" in " ".join(table(desk, entry, **ON).notes)
    deliveries.deliver(desk, desk.entry("air"), COLD, "")
    after = table(desk, entry, **ON)
    assert not any("Normal weather" in note for note in after.notes)
    assert np.array_equal(after.weather.slopes, before.weather.slopes) == (policy != "concurrent")
    truth = planted.departure(COLD).resample("W-SAT").mean()[WEEKS.index[-10:]]
    np.testing.assert_allclose(np.log(after.history["weather"][-10:]), truth, atol=0.03)
    if policy in ("current", "controlled"):
        np.testing.assert_allclose(after.history["adjusted"][:-10], before.history["adjusted"])
    assert "weather" not in table(desk, entry).components


def test_a_held_response_refuses_another_unit(desk):
    entry = add(desk, "gas", WEEKS[:-10], weather="air", policy="current")
    table(desk, entry, **ON)
    deliveries.deliver(desk, desk.entry("air"), 1.8 * COLD + 32, "")
    with pytest.raises(DeseasonError, match="another unit"):
        table(desk, entry, **ON)


def test_a_crisis_keeps_the_weather_out(desk):
    entry = add(
        desk,
        "gas",
        WEEKS[:-10],
        weather="air",
        crisis=[{"start": "2022-01-01", "end": "2022-06-30"}],
    )
    past = table(desk, entry, **ON).history
    np.testing.assert_allclose(
        past["factor"], past["seasonal"] * past["calendar"] * past["weather"]
    )
    assert past["weather"]["2022-01":"2022-06"].std() > 0.02


@pytest.mark.parametrize("policy", ["concurrent", "current"])
def test_the_indirect_route_adds_up_its_parts_without_their_weather(desk, policy):
    parts = [add(desk, n, WEEKS[:-10] * (1 + k), weather="air") for k, n in enumerate("ab")]
    body = {"title": "All", "components": ["a", "b"], "weather": "air", "policy": policy}
    total = defining.add(desk, "all", body, section="aggregates")
    past = table(desk, total, route="indirect", **ON).history
    wanted = sum(table(desk, each, **ON).history["adjusted"] for each in parts)
    np.testing.assert_allclose(past["adjusted"], wanted, rtol=1e-6)
    np.testing.assert_allclose(
        past["factor"], past["seasonal"] * past["calendar"] * past["weather"]
    )
    np.testing.assert_allclose(table(desk, total, **ON).history["adjusted"], wanted, rtol=2e-3)


def test_a_release_keeps_its_temperatures(desk):
    entry = add(desk, "gas", WEEKS[:-10], weather="air")
    with_weather = publishing.with_weather(desk, entry).wait()
    made, _ = releases.release(desk, entry, table(desk, entry), with_weather=with_weather)
    deliveries.deliver(desk, desk.entry("air"), COLD + 1, "")
    kept = table(desk, entry, release=made.id, **ON)
    assert kept.components.equals(with_weather.components)
    np.testing.assert_array_equal(kept.weather.temperature, COLD[:-70])
    assert [each.id for each in releases.releases_of(desk, entry)] == [made.id]
    assert "response to temperature" in shown(
        desk, "series", "gas", release=made.id, open="response"
    )


def test_the_sentence_names_the_cold_and_why_has_its_part(desk):
    deliveries.deliver(desk, desk.entry("air"), COLD, "")
    past = table(desk, add(desk, "gas", WEEKS, weather="air"), **ON).history
    whole, rest = (
        100 * each.pct_change().iloc[-1]
        for each in (past["adjusted"] * past["weather"], past["adjusted"])
    )
    text = shown(desk, "series", "gas", editor=False, open="why", **ON)
    assert f"left in it was up {whole:.1f}%" in text
    assert f"{whole - rest:.1f} points" in text
    assert "the cold" in text
    assert "the weather +" in text


def test_a_week_without_temperatures_is_not_said_to_have_had_no_weather(desk):
    deliveries.deliver(desk, desk.entry("air"), COLD[: WEEKS.index[-2]], "")
    add(desk, "gas", WEEKS, weather="air")
    text = shown(desk, "series", "gas", **ON)
    assert "There are no temperatures for the week" in text
    assert "made no difference" not in text


def test_the_command_takes_a_file_or_the_indicator_s_own(desk, tmp_path):
    add(desk, "gas", WEEKS[:-10], weather="air")
    pd.DataFrame({"wind": 1.0, "Temperature": COLD[:-70]}).to_csv(file := tmp_path / "t.csv")
    first, second = (
        pd.read_csv(
            io.StringIO(
                CliRunner()
                .invoke(main, ["adjust", "gas", *flags, "--workspace", str(tmp_path)])
                .stdout
            )
        )
        for flags in (["--weather", str(file)], ["--with-weather"])
    )
    np.testing.assert_allclose(first["weather"], second["weather"], rtol=1e-6)


def test_places_are_weighted_shared_and_refreshed_with_the_series(desk, monkeypatch):
    series = planted.daily(world.AIR).resample("W-SAT").mean()[5:-4]
    entries = [add(desk, name, series, calendar="US") for name in ("gas", "power")]
    with providing(monkeypatch) as provider:
        provider.answer = world.weather
        for entry in entries:
            weather.fetch_places(desk, entry, text := "Paris; 3\nParis, France")
            weather.save(desk, entry, weather.fetched_places(desk, entry, text), 0, "")
        pulls = refresh.refresh(desk, ["gas"])
        with pytest.raises(DeseasonError, match="No place called 'Atlantis'"):
            weather.fetch_places(desk, entry, "Atlantis")
    assert sorted(pulls) == [
        "temperature_in_paris_france",
        "temperature_in_paris_texas_united_states",
    ]
    assert {(pull.failed, pull.added, pull.revised) for pull in pulls.values()} == {(False, 0, 0)}
    used = table(desk, entry, **ON).weather.temperature
    np.testing.assert_allclose(used, world.AIR[used.index] + 0.75 * 3.366 + 0.25 * 4.885)
    assert used.index[-1] > world.TODAY
