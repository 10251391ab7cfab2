"""Reading spec files: their syntax, their data, and what they may not reach."""

import random
import re

import numpy as np
import pytest

from analytics.adjustment.spec import Spec
from analytics.errors import DeseasonError
from analytics.sources.x13 import bundles
from analytics.sources.x13.grammar import PASSED, checked, for_program
from analytics.sources.x13.reading import read_any, spec_table
from analytics.sources.x13.syntax import items, parse, written

SPEC = """# Sales
SERIES{ title = "Shops {#1} (all)" file='a.dat' format=DateValue span=(2001.Feb, ) }
transform{function=log data=(1 1.1,1D0) mode='ratio'}
regression{variables=(td/2001.mar/ easter [8] sincos[1 2] RP2001.2-2001.4) b=(0.1f,,)}
arima{model=(0, 1, [1, 3]) (0 1 1)12 ma=(,,.5)}  # the usual
x11{print=(brief +b1 -d8) title="it's"}
"""
DATA = b"2001 1 10\n2001 2 11.5\n2001 3 -99999\n2001 4 13\n"


def read(spec, data=DATA):
    return spec_table(spec.encode(), "a", bundles.among({"a.dat": data}, "a.spc"))


def test_a_spec_becomes_a_series_and_settings():
    table = read(SPEC)
    np.testing.assert_allclose(table.series("Shops {#1} (all)"), [10, 11.5, np.nan, 13])
    tree = parse(table.settings["x13"])
    assert table.settings["start"] == "2001-02-01"
    assert items(tree["regression"]["variables"])[1:3] == ["easter[8]", "sincos[1,2]"]
    assert items(tree["regression"]["b"]) == ["0.1f", "", ""]
    assert "".join(tree["arima"]["model"]) == "(0,1,[1,3])(011)12"
    assert tree["transform"]["start"] == ("2001.1",)


@pytest.mark.parametrize(
    ("how", "data"),
    [
        ("start=2001.1", "1.5 2\r\n3e0,4\x1a"),
        ("start=2000.dec format='(7f3.0)'", "  01.5  2  3  4  0  0"),
        ("start=2001.1 divpower=1", "15 20 30 40"),
        ("start=2001.1 format=freecomma", "1,5 2 3 4"),
        ("start=2001.1 format='(2x,3F4.1)'", "01  15 2.0  30\n01  40"),
        ("format=x13save", "date\ta\n---\t--\n200101\t1.5\n200102\t2\n200103\t3\n200104\t+.4E+01"),
    ],
)
def test_formats(how, data):
    series = read(f"series{{file='a.dat' {how}}} x11{{}}", data.encode()).series()
    assert list(series) == [1.5, 2, 3, 4] and str(series.index[0].date()) == "2001-01-01"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("x11{", "x12{", "no spec x12. Did you mean x11"),
        ("function", "functon", "Did you mean function"),
        ("x11{", "composite{} x11{", "composite cannot be run"),
        ("x11{", "estimate{file='a.mdl'} x11{", "file of models"),
        ("arima{", "identify{} #", "identify and no model"),
        ("x11{", "seats{} x11{", "one seasonal adjustment"),
        ("x11{", "x11{type=trend ", "one seasonal adjustment"),
        ("x11{", "arima{} x11{", "Line 6 gives arima a second time"),
        ("'ratio'", "'ratio} x11{'", "plain words"),
        ("'ratio'", "'ratio", "Line 3 .* a closing quote"),
        ("DateValue", "cansim", "format 'cansim' is not read"),
        ("DateValue", "DateValue period=6", "Only months"),
        ("DateValue", "DateValue start=2002.1", "begins in 2001.1"),
    ],
)
def test_refusals_name_the_cause(old, new, words):
    with pytest.raises(DeseasonError, match=words):
        read(SPEC.replace(old, new))


def test_a_month_that_the_data_skip_is_refused():
    with pytest.raises(DeseasonError, match=r"where 2001\.3 should"):
        read(SPEC, DATA.replace(b"2001 3 -99999\n", b""))


def test_only_files_that_came_with_the_spec_are_read(tmp_path):
    (folder := tmp_path / "specs").mkdir()
    (outside := tmp_path / "a.dat").write_bytes(DATA)
    (folder / "link.dat").symlink_to(outside)
    for name in ("../a.dat", str(outside), "link.dat", "."):
        (folder / "a.spc").write_text(SPEC.replace("a.dat", name))
        with pytest.raises(DeseasonError, match="did not come with the spec"):
            read_any(folder / "a.spc")
    (folder / "A.DAT").write_bytes(DATA)
    (folder / "a.spc").write_text(SPEC.replace("a.dat", r"c:\x13\a.dat"))
    assert r"For c:\x13\a.dat" in read_any(folder / "a.spc").notes[0]


def test_the_setting_can_name_no_file():
    with pytest.raises(DeseasonError, match="Take file out of regression"):
        Spec(x13="regression{user=a file='a.dat'} x11{}")


def test_a_mangled_spec_is_refused_or_gives_the_program_only_plain_words():
    rng, accepted = random.Random(13), 0
    pieces = re.findall(r"\w+|\s+|.", SPEC)
    odd = [*"{}()[]=,'\"#\n\\\0é٣", "file", "data", "9" * 70, "1e999", "0.0", "''", "()", "../"]
    for _ in range(2500):
        parts = list(pieces)
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(parts))
            parts[at : at + rng.randint(0, 3)] = rng.choices(odd + pieces, k=rng.randint(0, 2))
        try:
            text = read("".join(parts)).settings["x13"]
        except DeseasonError:
            continue
        accepted += 1
        assert checked(text) == text
        run = written(tree := for_program(parse(text)))
        assert re.fullmatch(r"[a-z0-9_.,+\-/@$%=(){}\[\] \n]*", run)
        assert max(map(len, run.splitlines())) <= 132
        assert {name: set(each) for name, each in parse(run).items()} == {
            name: set(each) & PASSED[name] for name, each in tree.items()
        }
    assert 200 < accepted < 2000
