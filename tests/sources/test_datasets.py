"""The order of Eurostat's datasets, in an invented table of contents with the real one's traps."""

import pytest

from analytics.calendars.countries import countries
from analytics.sources.providers.sdmx_datasets import eurostat_flows, ranked
from analytics.sources.wording import words_of
from analytics.workspace.editing import series_search
from tests.sources import world

NOW = world.TODAY.to_period("M") - 2
MONTHS, QUARTERS = ("1996-01", str(NOW)), ("1996-Q1", NOW.strftime("%Y-Q%q"))
SHORT, FROZEN = (str(NOW - 11), str(NOW)), ("1996-01", str(NOW - 12))
HICP = "Harmonised index of consumer prices (HICP) - version 2"
DATASETS = {
    "ports_de": ("Goods in the main ports - Germany", QUARTERS, 9_000_000),
    "ports_es": ("Goods in the main ports - Spain", QUARTERS, 8_000_000),
    "airports_de": ("Routes of airports of Germany", MONTHS, 7_000_000),
    "airports_es": ("Routes of airports of Spain", MONTHS, 6_000_000),
    "hicp_short": ("HICP - food", SHORT, 500),
    "hicp_frozen": ("HICP - monthly data", FROZEN, 30_000_000),
    "hicp_parts": (f"{HICP} - contributions to euro area inflation", MONTHS, 90_000),
    "hicp_taxes": (f"{HICP} - constant tax rates", MONTHS, 9_000_000),
    "hicp": (f"{HICP} - indices and rates of change, monthly data", MONTHS, 22_000_000),
    "jobless_short": ("Unemployment", SHORT, 1_000),
    "jobless_extract": ("Unemployment (1 000) - monthly", MONTHS, 300_000),
    "jobless_survey": ("Unemployment by education", QUARTERS, 5_000_000),
    "jobless_years": ("Unemployment by region", ("1996", "2025"), 9_000_000),
    "jobless": ("Unemployment by sex and age - monthly data", MONTHS, 700_000),
    "industry_short": ("Industrial production", SHORT, 500),
    "rates": ("Exchange rates of industrial countries", MONTHS, 300_000),
    "oil": ("Crude oil production", MONTHS, 20_000_000),
    "industry_q": ("Production in industry - quarterly data", QUARTERS, 4_000_000),
    "industry": ("Production in industry - monthly data", MONTHS, 12_000_000),
    "retail_survey": ("Retail survey", ("1984-01", str(NOW)), 200_000),
    "retail": ("Turnover and sales in wholesale and retail trade", MONTHS, 4_000_000),
    "nights_halves": ("Nights spent", ("1996-S1", f"{NOW.year}-S1"), 900_000),
    "nights": ("Nights spent at tourist accommodation", ("1990M01", NOW.strftime("%YM%m")), ""),
    "coal_frozen": ("Coal deliveries", FROZEN, 5_000),
}
CONTENTS = "title\tcode\ttype\tdata start\tdata end\tvalues\n" + "".join(
    f'"    {title}"\t"{code}"\t"dataset"\t"{start}"\t"{end}"\t{values}\n'
    for code, (title, (start, end), values) in DATASETS.items()
)


@pytest.mark.parametrize(
    ("words", "first"),
    [
        ("HICP Germany", "hicp"),
        ("HICP euro area", "hicp"),
        ("HICP food United Kingdom", "hicp"),
        ("HICP constant tax Spain", "hicp_taxes"),
        ("unemployment Spain", "jobless"),
        ("unemployed Germany", "jobless"),
        ("unemployment education", "jobless_survey"),
        ("industrial production Germany", "industry"),
        ("industrial production quarterly", "industry_q"),
        ("retail Spain", "retail"),
        ("airports Spain", "airports_es"),
        ("Spain", "airports_es"),
        ("nights France", "nights"),
        ("coal", "coal_frozen"),
    ],
)
def test_the_main_dataset_comes_first(words, first):
    assert (
        ranked(words_of(words), list(eurostat_flows(CONTENTS)), countries().values())[0].id == first
    )


@pytest.mark.parametrize(
    ("words", "first"),
    [("HICP", "hicp"), ("unemployment", "jobless"), ("industrial production", "industry")],
)
def test_a_search_lists_its_series_first(office, provider, words, first):
    provider.answer = lambda r: CONTENTS if "/toc/" in r.path else world.searches(r)
    with office() as desk:
        for thread in series_search.start_search(desk, f"{words} Spain"):
            thread.join()
        found = series_search.results(desk, f"{words} Spain")["eurostat"]
    assert found[0].id == f"{first}/M.NSA.I21.ES"
    assert not [request for request in provider.requests if "ports" in request.path]
