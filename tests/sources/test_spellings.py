"""The ways in which dates are written."""

import calendar

import pandas as pd
import pytest

from tests.sources.invented import (
    DAYS,
    HOURS,
    MONTHS,
    NAMES,
    QUARTERS,
    WEEKS,
    check,
    lines,
    name,
)

SPELLINGS = [
    *[(MONTHS, lambda d, code=code: f"{name(code, d)} {d.year}") for code in NAMES],
    *[
        (MONTHS, lambda d, pattern=pattern: d.strftime(pattern))
        for pattern in [
            "%YM%m",
            "%Y-M%m",
            "%YMM%m",
            "%Y%m",
            "%m/%Y",
            "%m.%Y",
            "%Y.%m",
            "%Y/%m",
            "%Y:%m",
            "%b-%y",
            "%y-%b",
            "%Y %b",
            "%b%Y",
            "%B, %Y",
            "%Y %b (p)",
            "%Ym%-m",
            "%Y年%-m月",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%-m/%-d/%y",
            "%d.%m.%y",
            "X%Y.%m",
            "M%m %Y",
            "%Y-%m*",
            "%Y%m%d",
            "%Y. %m",
        ]
    ],
    (MONTHS, lambda d: f"{name('pt', d)} de {d.year}"),
    (MONTHS, lambda d: f"{d.year + (d.month - 1) / 12:.3f}"),
    (MONTHS, lambda d: f"{d.year + d.month / 100:g}"),
    (MONTHS, lambda d: f"{d + pd.offsets.MonthEnd():%d %b %y}"),
    (MONTHS, lambda d: f"{d:%Y-%m-%d}/{d + pd.offsets.MonthEnd():%Y-%m-%d}"),
    *[
        (QUARTERS, lambda d, pattern=pattern: pattern.format(y=d.year, q=d.quarter, s=d.year % 100))
        for pattern in [
            "{y}Q{q}",
            "{y} Q{q}",
            "{y}-Q{q}",
            "Q{q} {y}",
            "Q{q}/{y}",
            "{q}Q{y}",
            "{q}Q{s}",
            "Q{q}-{s}",
            "{s}Q{q}",
            "{y}T{q}",
            "{y}-T{q}",
            "T{q} {y}",
            "{y}K{q}",
            "{y}KW0{q}",
            "{q}. Quartal {y}",
            "{y}:{q}",
            "{y}.{q}",
            "{y}{q}",
            "{y} {q}e kwartaal",
            "{q}º Trimestre de {y}",
            "{y}q{q}",
        ]
    ],
    (QUARTERS, lambda d: f"{d.year} {NAMES['roman'].split()[d.quarter - 1]}"),
    (QUARTERS, lambda d: f"{NAMES['roman'].split()[d.quarter - 1]} kw. {d.year}"),
    (QUARTERS, lambda d: f"{d:%b}-{calendar.month_abbr[d.month + 2]} {d.year}"),
    (QUARTERS, lambda d: f"{calendar.month_abbr[d.month + 2]}-{d.year}"),
    (QUARTERS, lambda d: f"{d.year + (d.quarter - 1) / 4:g}"),
    *[
        (WEEKS, lambda d, pattern=pattern: d.strftime(pattern))
        for pattern in [
            "%G-W%V",
            "%GW%V",
            "%G%V",
            "%G-%V",
            "KW %V %G",
            "%V. KW %G",
            "%G-S%V",
            "%GU%V",
            "%GV%V",
            "Week %V, %G",
            "%G-W%V-1",
            "w/c %d %b %Y",
            "Week commencing %d/%m/%Y",
        ]
    ],
    (WEEKS, lambda d: f"{d:%Y-%m-%d} - {d + pd.Timedelta(days=6):%Y-%m-%d}"),
    (WEEKS, lambda d: f"{d:%d.%m.%Y} bis {d + pd.Timedelta(days=6):%d.%m.%Y}"),
    *[
        (DAYS, lambda d, pattern=pattern: d.strftime(pattern))
        for pattern in [
            "%d/%m/%Y",
            "%-m/%-d/%Y",
            "%d-%b-%y",
            "%d%b%Y",
            "%b %-d, %Y",
            "%A, %B %d, %Y",
            "%a %d %b %Y",
            "%Y%m%d",
            "%d%m%Y",
            "%Y/%-m/%-d",
            "%-d. %-m. %Y",
            "%Y. %m. %d.",
            "%d/%m/%y",
            "%m/%d/%y",
            "%y-%m-%d",
            "%YM%mD%d",
            "%Y年%m月%d日",
            "%Y-%m-%d 00:00:00",
            "%Y-%m-%dT00:00:00.000Z",
            "%Y-%m-%dT00:00:00+01:00",
            "%m/%d/%Y 12:00:00 AM",
            "%Y-%m-%d 16:00:00-05:00",
        ]
    ],
    (DAYS, lambda d: f"{d.day}. {name('de', d)} {d.year}"),
    (DAYS, lambda d: f"{d.day}{'er' * (d.day == 1)} {name('fr', d)} {d.year}"),
    (DAYS, lambda d: str((d - pd.Timestamp("1899-12-30")).days)),
    (DAYS, lambda d: str(int(d.timestamp() * 1000))),
    *[
        (HOURS, lambda d, pattern=pattern: d.strftime(pattern))
        for pattern in [
            "%d.%m.%Y %H:%M",
            "%m/%d/%Y %I:%M:%S %p",
            "%Y-%m-%dT%H",
            "%Y%m%d%H",
            "%Y%m%d%H%M",
            "%Y%m%dT%H%M",
            "%b %-d, %Y %-I:%M %p",
            "%-d.%-m.%Y %H.%M",
            "%Y-%m-%d %H",
            "%d/%m/%Y %Hh%M",
        ]
    ],
    (HOURS, lambda d: f"{d:%Y-%m-%d %H:%M}-{d + pd.Timedelta(hours=1):%H:%M}"),
    (HOURS, lambda d: f"{d:%d.%m.%Y %H:%M}".removesuffix(" 00:00")),
    (HOURS, lambda d: f"{d:%Y-%m-%d} {d.hour + 1:02}:00"),
    (HOURS, lambda d: f"{(d - pd.Timestamp('1899-12-30')) / pd.Timedelta(days=1):.5f}"),
]


@pytest.mark.parametrize(("dates", "spell"), SPELLINGS, ids=[s(d[9]) for d, s in SPELLINGS])
def test_date_spelling(dates, spell):
    check("Period;Sales\n" + lines(dates, lambda d, v: f"{spell(d)};{v}"), dates)
