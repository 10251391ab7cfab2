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


def pump_prices(petrol, diesel):
    """Three rows of headers, a block for each area, the newest week first, and notes below."""
    fuels = {"euro95": "Euro-super 95  (I)", "diesel": "Gas oil automobile (I)", "LPG": "GPL"}
    areas = {"EU": 0.9, "EUR": 1, "AT": 0.8, "BE": 1.1}
    rows = [["Consumer prices of petroleum products inclusive of duties and taxes"], [""], ["Date"]]
    rows += [[date.to_pydatetime()] for date in petrol.index[::-1]]
    for area, share in areas.items():
        rows[0] += ["CTR", *(f"{area}_price_with_tax_{fuel}" for fuel in fuels)]
        rows[1] += ["", *fuels.values()]
        rows[2] += ["", *["1000 l"] * 3]
        for row, a, b in zip(rows[3:], petrol[::-1], diesel[::-1], strict=True):
            row += [f"{area}_", 1000 * share * a, 1000 * share * b, 700.5]
    rows += [[], ["Notes:"], ["(I) Prices at the pump."]]
    untaxed = [[str(cell).replace("with_tax", "wo_tax") for cell in rows[0]], *rows[1:]]
    return workbook(**{"Prices with taxes": rows, "Prices wo taxes": untaxed})


def illness():
    lines = ["Meldungen\tSaison\tErkrankung\tAltersgruppe\tRegion\tKalenderwoche\tInzidenz"]
    groups = {"ARE\t0-4\tBundesweit": 3, "ARE\t00+\tOsten": 2, "ARE\t00+\tBundesweit": 1}
    groups |= {"ILI\t00+\tBundesweit": 0.2}
    for d, v in course("W-MON").items():
        year = d.isocalendar().year - (d.week < 40)
        for group, n in groups.items():
            lines += [f"{d.day + 800}\t{year}/{(year + 1) % 100}\t{group}\t{d:%G-W%V}\t{n * v:.0f}"]
    return "\n".join(lines) + "\n"


def withheld():
    series = course("B").round().astype(int).rename("transaction_today_amt")
    return series.to_csv(index_label="record_date")


def payments():
    models = {"B2B": 0.7, "B2C": 0.3, "both": 1}
    values = course("D").items()
    rows = (f"{d:%F},{m},{d.day},{n * v * 1e6:.2f}" for d, v in values for m, n in models.items())
    return "date,model,volume,value\n" + "\n".join(rows) + "\n"


def pix():
    records = [
        {"Data": f"{d:%F}", "Quantidade": d.day, "CanalSecundario": None, "Total": 1000 * v}
        for d, v in course("D").sample(frac=1, random_state=1).items()
    ]
    return {"@odata.context": "https://example.org/$metadata#Pix", "value": records}


def page_of(series):
    cells = (f"<td>{d.month}/{d.day}/{d.year}</td><td> {v:,.0f} </td>" for d, v in series.items())
    head = "<thead><tr><th>Date</th><th>Numbers</th></tr></thead>"
    table = f"<table>{head}<tbody><tr>{'</tr><tr>'.join(cells)}</tr></tbody></table>"
    return f"<!DOCTYPE html><html><body><a href='/2019'>2019</a>{table}</body></html>"


def passengers(path):
    """The current year has no number in its address."""
    year = path.rpartition("/")[2]
    if year == str(TODAY.year):
        return Answer(status=404)
    series = course("D", TODAY.year - 2018)
    return page_of(series.loc[year] if year.isdigit() else series.loc[str(TODAY.year)][::-1])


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
        "906e60ca": lambda: pump_prices(course("W-MON"), course("W-MON") + 1),
        "GrippeWeb": illness,
        "/dts/": withheld,
        "daily_fpx": payments,
        "PixLiquidados": pix,
        "passenger-volumes": lambda: passengers(path),
        "/4169/": lambda: smard(path),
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
