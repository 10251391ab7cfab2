"""One known series, and the means to write it as publishers would."""

import io

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from analytics.sources.read import read_table

COUNT = 36
VALUES = np.round(1000 + 7.25 * np.arange(COUNT) + 40 * np.sin(np.arange(COUNT)), 2).tolist()
MONTHS = pd.date_range("2019-01-01", periods=COUNT, freq="MS")
QUARTERS = pd.date_range("2012-01-01", periods=COUNT, freq="QS")
WEEKS = pd.date_range("2020-09-07", periods=COUNT, freq="7D")
DAYS = pd.date_range("2020-02-10", periods=COUNT)
HOURS = pd.date_range("2021-02-14", periods=COUNT, freq="h")
NAMES = {
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "fr": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "es": "ENE FEB MAR ABR MAY JUN JUL AGO SEP OCT NOV DIC",
    "it": "Gen Feb Mar Apr Mag Giu Lug Ago Set Ott Nov Dic",
    "pt": "Janeiro Fevereiro Março Abril Maio Junho Julho Agosto Setembro Outubro Novembro "
    "Dezembro",
    "nl": "jan feb mrt apr mei jun jul aug sep okt nov dec",
    "pl": "styczeń luty marzec kwiecień maj czerwiec lipiec sierpień wrzesień październik "
    "listopad grudzień",
    "cs": "leden únor březen duben květen červen červenec srpen září říjen listopad prosinec",
    "ru": "январь февраль март апрель май июнь июль август сентябрь октябрь ноябрь декабрь",
    "fi": "tammikuu helmikuu maaliskuu huhtikuu toukokuu kesäkuu heinäkuu elokuu syyskuu lokakuu "
    "marraskuu joulukuu",
    "roman": "I II III IV V VI VII VIII IX X XI XII",
}


def name(language, date):
    return NAMES[language].split()[date.month - 1]


def comma(value):
    return f"{value:,.2f}".translate(str.maketrans(",.", ".,"))


def lines(dates, line):
    return "".join(line(d, v) + "\n" for d, v in zip(dates, VALUES, strict=True))


def backwards(text):
    return "".join(reversed(text.splitlines(keepends=True)))


def across(dates, cell, mark=";"):
    return "".join(mark + cell(d, v) for d, v in zip(dates, VALUES, strict=True)) + "\n"


def workbook(**sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def check(data, dates, column=None, **options):
    table = read_table(data if isinstance(data, bytes) else data.encode(), column, **options)
    series = table.series()
    assert list(series.index) == list(dates)
    assert series.tolist() == pytest.approx(VALUES, rel=1e-12)
    return table
