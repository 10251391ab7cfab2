"""DSA against R's dsa 1.0.12, given the same settings and regressors."""

import numpy as np
import pytest

import analytics
from tests import references as ref

pytestmark = pytest.mark.usefixtures("shared")


@pytest.mark.parametrize("name", ["births_fixed", "elec_fixed", "cic_fixed"])
def test_same_settings_give_the_same_series(name):
    series, regressors, expected, about = ref.case("dsa", name)
    options = about["options_all"]
    windows = {
        cycle: options[f"s.window{step}"]
        for step, cycle in enumerate(("week", "month", "year"), 1)
        if options[f"s.window{step}"]
    }
    result = analytics.adjust(
        series,
        regressors=regressors,
        method="dsa",
        transform="log" if options["Log"] else "none",
        cycles=tuple(windows),
        windows=windows,
        robust={"year": options["robust3"]},
        order=options["model"],
        harmonics=options["fourier_number"],
        outliers="none",
        horizon=365,
    )
    n, ours = len(series), result.components
    assert np.abs(ours["adjusted"].to_numpy()[:n] / expected["seas_adj"][:n] - 1).mean() < 0.003
    # dsa forecasts the weekday factors by exponential smoothing, so these agree less closely.
    gap = ours["factor"].to_numpy()[n:] - expected["combined_factor"][n:]
    assert gap.abs().mean() < 0.15 * expected["combined_factor"].std()
