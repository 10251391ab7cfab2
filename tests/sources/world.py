"""Invented replies in the shapes of the bundled sources and of the providers' searches."""

import io

import numpy as np
import pandas as pd

from tests.sources.invented import workbook
from tests.sources.loopback import Answer
from tests.weather.planted import temperatures

TODAY = pd.Timestamp.now().normalize()


def course(frequency, years=4, level=100.0):
    dates = pd.date_range(TODAY - pd.DateOffset(years=years), TODAY, freq=frequency, unit="us")
    noise = np.random.default_rng(len(dates)).normal(0, 0.004, len(dates))
    season = 0.1 * np.sin(2 * np.pi * dates.day_of_year / 365.25) - 0.05 * (dates.day_of_week > 4)
    return pd.Series(level * np.exp(season + noise), dates).round(2)


def fred(id):
    monthly = id.startswith(("CPI", "CEU"))
    return course("MS" if monthly else "W-SAT").rename(id).to_csv(index_label="observation_date")


def eia(name):
    rows = [[date.to_pydatetime(), value] for date, value in course("W-FRI").items()]
    head = [["Back to Contents", "Data 1: Weekly"], ["Sourcekey", name], ["Date", "Weekly (Bcf)"]]
    return workbook(Contents=[["Workbook Contents"]], **{"Data 1": head + rows})


def postings():
    lines = ["date,jobcountry,indeed_job_postings_index_SA,indeed_job_postings_index_NSA,variable"]
    for variable, shift in (("total postings", 0), ("new postings", 50)):
        lines += [f"{d:%F},US,{99 + shift},{v + shift},{variable}" for d, v in course("D").items()]
    return "\n".join(lines) + "\n"


def subway():
    modes = {"Bus": 3, "Subway": 1, "SIR": 2}
    rows = (f"{d:%m/%d/%Y},{m},{v * n}" for d, v in course("D").items() for m, n in modes.items())
    return "Date,Mode,Count\n" + "\n".join(rows) + "\n"


def rail():
    lines = ["bus_rkl", "rail_lrt_ampang", "rail_mrt_kajang", "rail_lrt_kj", "rail_monorail"]
    return pd.DataFrame(dict.fromkeys(lines, course("D"))).to_csv(index_label="date")


def toll():
    kinds = {"unbereinigt   ": 1, "Kalender- und saisonbereinigt (KSB)": 2}
    rows = [[d.to_pydatetime(), k, v * n] for d, v in course("D").items() for k, n in kinds.items()]
    return workbook(**{"csv-42191-b01": [["Datum", "Saisonbereinigung", "Indexwert"], *rows]})


def sdmx(frequency, pattern, **codes):
    series = course(frequency)
    table = pd.DataFrame(
        {**codes, "TIME_PERIOD": series.index.strftime(pattern), "OBS_VALUE": series}
    )
    return table.to_csv(index=False)


def smard(path, weeks=5):
    first = (TODAY - pd.Timedelta(weeks=weeks)).value // 10**6
    if path.endswith("index_hour.json"):
        return {"timestamps": [first + week * 168 * 3_600_000 for week in range(weeks)]}
    start = int(path.rpartition("_")[2].removesuffix(".json"))
    return {"series": [[start + hour * 3_600_000, 100.0 + hour % 24] for hour in range(168)]}


def bundled(request):
    path = request.path
    replies = {
        "fredgraph": lambda: fred(request.query["id"]),
        "hist_xls": lambda: eia(path),
        "job_postings": postings,
        "sayj-mze2": subway,
        "ridership_headline": rail,
        "lkw-maut": toll,
        "/ILM/": lambda: sdmx("W-MON", "%G-W%V", FREQ="W"),
        "prc_hicp_iw": lambda: sdmx("YS", "%Y", freq="A"),
        "prc_hicp": lambda: sdmx("MS", "%Y-%m", freq="M"),
        "/410/": lambda: smard(path),
    }
    return next((make() for part, make in replies.items() if part in path), Answer(status=404))


CODES = {
    "freq": {"M": "Monthly", "A": "Annual"},
    "s_adj": {"NSA": "Unadjusted data", "SCA": "Seasonally and calendar adjusted data"},
    "unit": {"I21": "Index, 2021=100"},
    "geo": {"ES": "Spain", "FR": "France", "UK": "United Kingdom"},
}


def _structure(body):
    spaces = 'xmlns:m="urn:message" xmlns:s="urn:structure" xmlns:c="urn:common"'
    return f'<?xml version="1.0"?><m:Structure {spaces}>{body}</m:Structure>'


def _named(tag, id, name, inner=""):
    names = f'<c:Name xml:lang="de">-</c:Name><c:Name xml:lang="en">{name}</c:Name>'
    return f'<s:{tag} id="{id}" agencyID="X">{names}{inner}</s:{tag}>'


def searches(request):
    """Every provider has Spanish and French retail trade."""
    path, query = request.path, request.query
    if "/toc/" in path:
        rows = ['"title"\t"code"\t"type"\t"data end"', '"Retail"\t"f"\t"folder"\t" "']
        rows += ['"  Retail trade"\t"trtu_m"\t"dataset"\t"2026-10"']
        return "\n".join([*rows, '"  Retail"\t"trtu_a"\t"dataset"\t"2025"'])
    if "references" in query:
        lists = "".join(
            _named("Codelist", name, name, "".join(_named("Code", *code) for code in codes.items()))
            for name, codes in CODES.items()
        )
        dimensions = "".join(
            f'<s:Dimension id="{name}" position="{n}"><s:Enumeration><Ref id="{name}"/>'
            "</s:Enumeration></s:Dimension>"
            for n, name in reversed(list(enumerate(CODES, 1)))
        )
        return _structure(f"{lists}<s:DimensionList>{dimensions}</s:DimensionList>")
    if "/dataflow" in path:
        link = '<s:Structure><Ref id="DSD" agencyID="X"/></s:Structure>'
        flows = {"FX": "Exchange rates", "trtu_m": "Retail trade"}
        return _structure("".join(_named("Dataflow", *flow, link) for flow in flows.items()))
    if path.startswith("/data/"):
        _, adjustment, _, place = path.rpartition("/")[2].split(".")
        tables = [
            pd.read_csv(io.StringIO(sdmx("MS", "%Y-%m", freq="M", s_adj=a, unit="I21", geo=geo)))
            for a in ([adjustment] if adjustment else ["SCA", "NSA"])
            for geo in ("ES", "FR")
            if place in ("", geo)
        ]
        tables = [t.iloc[[0, -1]] if "lastNObservations" in query else t for t in tables]
        return pd.concat(tables).to_csv(index=False) if tables else Answer(status=404)
    if path == "/search":
        dataset = {
            "provider_code": "INE",
            "code": "R",
            "name": "Retail",
            "indexed_at": "2021-06-25",
        }
        return {"results": {"docs": [dataset]}}
    if path == "/series/INE/R":
        doc = {"series_code": "M.ES", "series_name": "Spain – Seasonally adjusted"}
        doc |= {"@frequency": "monthly", "period": ["2000-01", "2021-05"]}
        return {"series": {"docs": [doc] * (query["q"] == "Spain")}}
    if path == "/fred/series/search":
        found = {"id": "ESP", "title": "Retail for Spain", "frequency": "Weekly, Ending Friday"}
        yearly = found | {"id": "YEAR", "frequency": "Annual"}
        return {"seriess": [found | {"seasonal_adjustment": "Not Seasonally Adjusted"}, yearly]}
    return bundled(request)


AIR = temperatures(end=TODAY + pd.Timedelta(days=15))


def weather(request):
    """Each place is warmer by a tenth of its latitude."""
    query = request.query
    if request.path == "/v1/search":
        france = {"latitude": 48.85, "longitude": 2.35, "country": "France", "country_code": "FR"}
        texas = {"latitude": 33.66, "longitude": -95.56, "admin1": "Texas", "country_code": "US"}
        places = [
            {"name": "Paris"} | each for each in (france, texas | {"country": "United States"})
        ]
        return {"results": places} if query["name"] == "Paris" else {}
    span = slice(query.get("start_date", TODAY - pd.Timedelta(days=14)), query.get("end_date"))
    values = AIR[span] + float(query["latitude"]) / 10
    return {"daily": {"time": list(values.index.strftime("%F")), query["daily"]: list(values)}}
