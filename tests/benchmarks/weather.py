"""What temperatures gain a year ahead, how well a planted response is found, and the time."""

import time

import numpy as np

import analytics
from tests import references as ref
from tests.benchmarks.accuracy import show
from tests.weather import planted

SERIES = ("gb_electricity_daily", "br_south_load_daily", "gb_gas_ldz_daily")


def near_ratio(name, earlier=0):
    """The corpus's near score with the true temperatures, over that without."""
    case, raw = ref.corpus()[name]
    temperature = ref.table(f"test-only/corpus/{name}.csv.gz")["temperature"]
    scores = [
        ref.scoring().year_ahead(raw, case.origin - earlier, calendar=case.calendar, weather=each)[
            0
        ]
        for each in (temperature, None)
    ]
    return scores[0] / scores[1]


def time_ratio(series, temperature, **settings):
    seconds = np.zeros((4, 2))
    for turn, which in np.ndindex(seconds.shape):
        started = time.process_time()
        analytics.adjust(series, weather=(temperature, None)[which], **settings)
        seconds[turn, which] = time.process_time() - started
    return np.divide(*seconds[1:].min(axis=0))


def main():
    rows = {}
    for name in SERIES:
        case, raw = ref.corpus()[name]
        temperature = ref.table(f"test-only/corpus/{name}.csv.gz")["temperature"]
        rows[name] = {"near": near_ratio(name), "a year before": near_ratio(name, 1)}
        rows[name]["time"] = time_ratio(raw[:"2023"][-2922:], temperature, calendar=case.calendar)
    show("With the true temperatures, over without", rows)
    rows = {}
    for rule, years in (("D", 6), ("W-SAT", 8), ("MS", 20), ("QS", 30)):
        slopes = []
        for seed in range(10, 20):
            temperature = planted.temperatures(years, seed)
            raw, truth = (
                each.resample(rule).mean()[1:-1]
                for each in (planted.daily(temperature, seed), planted.departure(temperature))
            )
            found = analytics.adjust(raw, weather=temperature, transform="log").history["weather"]
            slopes.append(planted.slope(np.log(found), truth))
        rows[rule] = {
            "lowest": min(slopes),
            "highest": max(slopes),
            "time": time_ratio(raw, temperature),
        }
    show("The found over the planted effect, in ten draws", rows)
    hours = analytics.read_series(
        ref.FOLDER / "test-only/recent/gb_electricity_hourly.csv", "value", "Europe/London"
    )
    temperature = ref.table("test-only/corpus/gb_electricity_daily.csv.gz")["temperature"]
    show(
        "Three years of hours", {"hourly": {"time": time_ratio(hours, temperature, calendar="GB")}}
    )


if __name__ == "__main__":
    main()
