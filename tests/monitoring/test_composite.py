"""The weekly index against a planted factor, and against a plain principal component."""

import numpy as np
import pandas as pd
import pytest

from analytics.errors import DeseasonError
from analytics.monitoring.composite import composite_index
from analytics.workspace.facade import Workspace
from analytics.workspace.kinds import composites
from tests.monitoring import planted

WEEKS = pd.date_range("2014-01-05", periods=400, freq="W-SUN")


def growth_rates(seed=0, noise=0.4):
    chance = np.random.default_rng(seed)
    factor = pd.Series(chance.normal(size=len(WEEKS)), WEEKS).ewm(alpha=0.1).mean()
    factor = (factor - factor.mean()) / factor.std()
    sizes = {"a": 1, "b": 30, "c": -0.2, "d": 4, "e": 2}
    return factor, {n: s * (factor + chance.normal(0, noise, len(WEEKS))) for n, s in sizes.items()}


def test_complete_data_give_the_first_principal_component():
    from statsmodels.multivariate.pca import PCA

    rates = growth_rates()[1]
    found, oracle = composite_index(rates), PCA(pd.DataFrame(rates), 1).factors.iloc[:, 0]
    assert np.allclose(found.index, oracle / oracle.std() * np.sign(oracle.corr(rates["a"])))
    assert np.allclose(found.contributions.sum(axis=1), found.index)
    assert (found.missing(), found.weak) == ([], False)
    assert found.loadings["c"] < 0 < found.loadings["a"]


@pytest.mark.parametrize("seed", range(5))
def test_ragged_ends_keep_the_factor_and_its_scale(seed):
    factor, rates = growth_rates(seed)
    whole = composite_index(rates).index
    ragged = {
        "a": rates["a"][60:],
        "b": rates["b"][:-13],
        "c": rates["c"][:-6],
        "e": rates["e"][:-2],
    }
    found = composite_index(rates | ragged)
    assert found.index.corr(factor) > 0.95
    assert (found.index - whole)[-13:].abs().mean() < 0.3
    assert found.missing() == ["b", "c", "e"]


def test_scaling_to_a_quarterly_target():
    factor, rates = growth_rates(noise=0.05)
    target = 0.4 + 1.5 * factor.shift(-3, "D").resample("QS").mean()
    found = composite_index(rates, target)
    assert np.allclose(found.index, 0.4 + 1.5 * factor, atol=0.2)
    assert np.allclose(found.constant + found.contributions.sum(axis=1), found.index)
    with pytest.raises(DeseasonError, match="shares 3 quarters"):
        composite_index(rates, target[2:5])


def test_inputs_with_little_in_common_are_said_to_have():
    rates = growth_rates(noise=20)[1]
    assert composite_index(rates).weak
    with pytest.raises(DeseasonError, match="share 0 weeks"):
        composite_index({"a": rates["a"][:100], "b": rates["b"][100:]})


def test_a_planted_cycle_is_recovered_from_raw_series_of_mixed_frequency(tmp_path):
    cycle = planted.business_cycle(seed=0)
    entries = {name: {"data": data} for name, data in planted.driven_by(cycle).items()}
    for name in ("power", "claims"):
        entries[name]["week_label"] = "end"
    entries["trucks"]["calendar"] = "DE"
    entries["later"] = {"provider": "fred", "id": "X"}
    folder = planted.catalogue(tmp_path, {"activity": {"inputs": list(entries)}}, **entries)
    with Workspace(folder) as workspace:
        entry = workspace.entry("activity")
        found = composites.composite_job(workspace, entry).result()
        assert found.index.corr(cycle.resample("W").mean().diff(13)) > 0.95
        assert found.index.index[-1] == pd.Timestamp("2021-12-26")
        assert workspace.adjustment(entry).result().notes == (
            "The last week lacks: power, output, later.",
        )
        page = planted.shown(workspace, "series", "activity")
        assert "estimated without: power; output; later (not fetched)" in page
        assert "Nothing has been released" in planted.shown(workspace, "releases", "activity")
        assert "standard deviations" in planted.shown(workspace)


@pytest.mark.parametrize("seed", range(5))
def test_an_extreme_episode_sets_neither_loadings_nor_scale(seed):
    factor, rates = growth_rates(seed)
    target = 0.4 + 1.5 * factor.shift(-3, "D").resample("QS").mean()
    slump = np.interp(np.arange(len(WEEKS)), [320, 326, 333, 339, 350], [0, -40, 0, 30, 0])
    sizes = {"a": 1, "b": -9, "c": 0, "d": 12, "e": 0.1}
    hit = {name: values + sizes[name] * slump for name, values in rates.items()}
    calm, found = (composite_index(each, target).index[slump == 0] for each in (rates, hit))
    assert found.corr(calm) > 0.99
    assert found.std() / calm.std() == pytest.approx(1, abs=0.05)


def test_smoothing_does_not_delay_the_match_with_the_target():
    factor, rates = growth_rates(noise=0.01)
    target = 0.4 + 1.5 * factor.shift(-3, "D").resample("QS").mean()
    found = composite_index(
        {n: values.rolling(13).mean() for n, values in rates.items()}, target, 13
    )
    np.testing.assert_allclose(
        found.index, (0.4 + 1.5 * factor).rolling(13).mean().dropna(), atol=0.04
    )


def test_an_input_of_other_years_is_left_out_and_named():
    rates = growth_rates()[1]
    assert composite_index(rates | {"late": rates["a"].shift(600, "W-SUN")}).missing() == ["late"]
