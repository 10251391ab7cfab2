"""Flags, controls, address parameters and the reference follow from each setting's declaration."""

import datetime as dt
import json
from typing import Annotated, Literal

import click
import pytest
from pydantic import Field

from analytics import Spec
from analytics.adjustment.setting import Control, Flag, declared
from analytics.adjustment.spec import SETTINGS
from analytics.adjustment.spec_values import Bounds
from analytics.series.frequency import Frequency
from dashboard.cli import COMMANDS, main
from dashboard.cli.options import adjust_options
from dashboard.pages.series.declared_controls import declared_controls
from dashboard.settings import NAMES, from_query, parameters, text_of
from dashboard.view import View
from tests.docs import reference

MONTHLY = [Frequency.MONTHLY]
# A setting that is neither a choice nor a switch needs an example here, or of its shape.
EXAMPLES = {
    "number": [7],
    "date": ["2020-03-01"],
    "tuple": [(1.5, 2.5)],
    "calendar": ["DE-BY"],
    "x13": ["x11{mode=add}", None],
    "closed": [["Sunday", "22-6"], [], None],
    "combined": [["January", "July"], []],
    "cycles": [["week", "year"], []],
    "links": [[{"date": "2020-01-01", "factor": 1.25}, {"date": "2023-01-01"}]],
    "add_outliers": [[{"kind": "RP", "date": "2020-03-01", "end": "2020-09-01"}]],
    "drop_outliers": [["2020-03-01", "2021-03-01"]],
    "rules": [["the 15th of every month, or the working day before"]],
    "holiday_changes": [[{"date": "2026-05-27", "to": "2026-05-28"}]],
    "drop_rules": [["2 days after Easter"]],
}


class Toy(Spec):
    smoother: Annotated[
        Literal[9, 13] | None,
        "its terms.",
        Flag("Terms of the smoother."),
        Control("Smoother", "span", {9: "Short", 13: "Long"}, MONTHLY),
    ] = None
    fences: Annotated[
        Bounds | None, "two limits.", Flag("Limits.", "A,B"), Control("Fences", "span")
    ] = None
    damped: Annotated[bool, "damps.", Flag("Damp."), Control("Damp the {unit}", "span")] = False
    pace: Annotated[float, Field(ge=0), "how fast.", Flag("Pace."), Control("Pace", "span")] = 0.5
    since: Annotated[dt.date | None, "from when.", Flag("Day."), Control("Since", "span")] = None
    lags: Annotated[tuple[int, ...], "which.", Flag("Lags."), Control("Lags", "span")] = ()


TOYS = Toy.model_fields.keys() - SETTINGS.keys()
PLAYED = Toy(smoother=13, fences=(1.5, 2.5), damped=True, pace=0, since="2020-03-01", lags=[1, 2])


@pytest.fixture
def toys(monkeypatch):
    for name, field in Toy.model_fields.items():
        monkeypatch.setitem(SETTINGS, name, declared(name, field))


def examples(wanted):
    for name, setting in SETTINGS.items():
        if wanted(setting) and setting.shape != "table":
            values = [*setting.choices, *([True, False] if setting.shape == "switch" else [])]
            if setting.shape not in ("choice", "switch"):
                values += EXAMPLES.get(name) or EXAMPLES[setting.shape]
            for value in values:
                value = getattr(Spec(**{name: value}), name)
                yield pytest.param(setting, value, id=f"{name}={text_of(value)}")


def from_flags(*words):
    command = click.command()(adjust_options(lambda settings: settings.overrides))
    return command.main(list(words), standalone_mode=False)


def controls(spec, chosen=None, frequency=Frequency.MONTHLY):
    """The toys' ticks, and their menus and boxes, by label."""
    found = {}
    for each in declared_controls("span", View(None, None, "series"), spec, chosen, frequency):
        if isinstance(each.children, str):
            found[each.children] = json.loads(getattr(each, "data-set"))
        else:
            caption, field = each.children
            found[caption.children] = field["props"]
    return found


@pytest.mark.parametrize(("setting", "value"), list(examples(lambda each: each.parameter)))
def test_an_address_carries_the_setting(setting, value):
    overrides = from_query({setting.parameter: text_of(value)})
    assert setting.parameter in NAMES and list(overrides) == [setting.name]
    assert getattr(Spec(**overrides), setting.name) == value


@pytest.mark.parametrize(("setting", "value"), list(examples(lambda each: each.flag)))
def test_a_flag_carries_the_setting(setting, value):
    name = setting.flag.name or setting.name.replace("_", "-")
    if isinstance(value, bool):
        overrides = from_flags(f"--{name}" if value else f"--no-{name}")
    else:
        items = value if setting.flag.repeated else [value]
        overrides = from_flags(*(f"--{name}={text_of(item)}" for item in items))
    assert list(overrides) == [setting.name]
    assert getattr(Spec(**overrides), setting.name) == value


def test_a_table_has_a_parameter_for_each_key():
    query = {"window_week": "13", "window_year": "auto"}
    assert Spec(**from_query(query)).windows == {"week": 13}


@pytest.mark.parametrize("name", COMMANDS)
def test_no_flag_of_a_setting_hides_a_commands_own(name):
    params = main.get_command(click.Context(main), name).params
    taken = [word for each in params for word in each.opts if word.startswith("-")]
    taken += [each.name for each in params]
    assert len(taken) == len(set(taken))


def test_every_setting_has_its_line_in_the_reference():
    lines = reference.PAGE.read_text(encoding="utf-8").splitlines()
    for name, setting in SETTINGS.items():
        assert any(n.startswith(f"- `{name}`") and n.endswith(setting.meaning) for n in lines)


def test_a_setting_without_a_sentence_is_refused():
    with pytest.raises(TypeError, match="Annotate its type with a sentence"):
        declared("mute", Field(0))


def test_the_first_release_knows_every_default_that_is_written():
    """A later setting needs `IF_USED`, or None as its default."""
    assert " ".join(Spec().to_dict()) == (
        "format method transform horizon nonnegative calendar region_weights events effect_breaks "
        "effects cycles windows robust outliers add_outliers drop_outliers harmonics"
    )


@pytest.mark.parametrize(("setting", "value"), list(examples(lambda each: each.if_used)))
def test_a_later_setting_is_written_only_if_used(setting, value):
    written = Spec(**{setting.name: value}).to_dict()
    assert (setting.name in written) == (value != setting.default)


def test_a_declaration_gives_a_flag(toys):
    words = "--smoother 13 --fences 1.5,2.5 --damped --pace 0 --since 2020-03-01 --lags 1,2"
    assert Toy(**from_flags(*words.split())) == PLAYED
    with pytest.raises(click.BadParameter, match="not one of '9', '13'"):
        from_flags("--smoother", "11")


def test_a_declaration_gives_a_parameter(toys):
    query = {name: text_of(getattr(PLAYED, name)) for name in TOYS}
    assert all(parameters(SETTINGS[name]) == [name] for name in TOYS)
    assert Toy(**from_query(query)) == PLAYED


def test_a_declaration_gives_a_control(toys):
    shown = controls(PLAYED)
    assert shown["Damp the month"] == {"try_damped": "false"}
    assert shown["Smoother"]["options"] == [("auto", "Automatic"), ("9", "Short"), ("13", "Long")]
    assert shown["Since"]["kind"] == "date"
    values = [shown[label]["value"] for label in ("Smoother", "Fences", "Pace", "Since", "Lags")]
    assert values == ["13", "1.5 to 2.5", "0", "2020-03-01", "1, 2"]


def test_a_menu_names_the_automatic_choice(toys):
    assert controls(Toy(), PLAYED)["Smoother"]["options"][0] == ("auto", "Automatic: Long")


def test_a_control_is_shown_for_other_frequencies_only_while_in_use(toys):
    assert "Smoother" not in controls(Toy(), frequency=Frequency.WEEKLY)
    assert "Smoother" in controls(PLAYED, frequency=Frequency.WEEKLY)


def test_a_declaration_gives_its_lines_in_the_reference(toys):
    assert {"- `smoother` (unset/9/13): its terms.", "- `pace` (0.5): how fast."} <= set(
        reference.settings()
    )
    assert "`fences`" in next(reference.addresses())
