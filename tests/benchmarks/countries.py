"""Every country's calendar, against a fit that is given the planted regressors."""

from multiprocessing import Pool

import holidays
import pandas as pd

from tests.calendars.countries import error_over_informed


def main():
    codes = list(holidays.list_supported_countries(include_aliases=False))
    for name, rule in (("Monthly", "MS"), ("Daily", "D")):
        with Pool() as pool:
            ratios = pd.Series(pool.starmap(error_over_informed, [(c, rule) for c in codes]), codes)
        beyond = ", ".join(f"{code} {ratio:.1f}" for code, ratio in ratios[ratios > 2].items())
        print(
            f"{name}: {(ratios <= 2).mean():.1%} of {len(codes)} countries within twice the error, "
            f"median {ratios.median():.2f}. Beyond: {beyond or 'none'}",
            flush=True,
        )


if __name__ == "__main__":
    main()
