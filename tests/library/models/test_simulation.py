import os
import tracemalloc

import numpy as np
import pytest
from scipy import stats

import vasicek
from vasicek import CIR, Vasicek, simulate


def closed_forms(model, start, years):
    a, b, sigma, decay = model.a, model.b, model.sigma, np.exp(-model.a * years)
    if isinstance(model, Vasicek):
        variance = sigma**2 * (1 - decay**2) / (2 * a)
    else:
        variance = sigma**2 / a * (start * (decay - decay**2) + b * (1 - decay) ** 2 / 2)
    return b + (start - b) * decay, variance


@pytest.mark.parametrize("steps", [2, 48])
@pytest.mark.parametrize(
    "model", [Vasicek(0.8, 4, 1), CIR(0.8, 4, 0.6), CIR(0.5, 1, 2), Vasicek(-0.3, 1, 1)]
)
def test_exact_moments_do_not_depend_on_the_step(model, steps):
    end = (
        simulate(model, 2, steps=steps, dt=2 / steps, paths=60_000, antithetic=False)
        .summary()
        .iloc[-1]
    )
    mean, variance = closed_forms(model, 2, 2)
    assert abs(end["mean"] - mean) < 4 * end.mc_error
    assert end.mc_error == pytest.approx(np.sqrt(variance / 60_000), rel=0.03)
    assert end.sd**2 == pytest.approx(variance, rel=0.05)


def test_euler_has_the_mean_of_its_own_scheme():
    end = simulate(Vasicek(0.8, 4, 1), 2, steps=4, dt=0.5, scheme="euler").summary().iloc[-1]
    assert end["mean"] == pytest.approx(4 - 2 * 0.6**4, abs=4 * end.mc_error)


def test_cir_euler_is_not_lifted_by_flooring():
    model, rng, floored = CIR(0.3, 0.5, 1.5), np.random.default_rng(0), np.full(50_000, 0.3)
    for _ in range(252):
        shock = 1.5 * np.sqrt(floored / 252) * rng.standard_normal(len(floored))
        floored = np.maximum(floored + 0.3 * (0.5 - floored) / 252 + shock, 0)
    end = simulate(model, 0.3, paths=50_000, scheme="euler").summary(at=[252]).iloc[-1]
    exact = closed_forms(model, 0.3, 1)[0]
    assert abs(end["mean"] - exact) < 3 * end.mc_error < floored.mean() - exact
    assert end.prob_ever_negative == 0


def test_chances_and_percentiles_match_the_normal_law():
    end = (
        simulate(Vasicek(0.5, 0.5, 1), 0.2, steps=12, dt=1 / 12, paths=100_000)
        .summary(above=1)
        .iloc[-1]
    )
    mean, variance = closed_forms(Vasicek(0.5, 0.5, 1), 0.2, 1)
    law = stats.norm(mean, np.sqrt(variance))
    assert [end.prob_negative, end.prob_above] == pytest.approx([law.cdf(0), law.sf(1)], abs=0.005)
    assert [end.p5, end.p95] == pytest.approx(law.ppf([0.05, 0.95]), abs=0.015)
    assert end.prob_ever_negative > end.prob_negative + 0.1


def test_the_same_seed_gives_the_same_paths_on_any_number_of_threads(monkeypatch):
    paths = simulate(CIR(1, 3, 0.5), 2, steps=3, paths=30_000, seed=7)
    array = paths.to_array()
    monkeypatch.setattr(os, "cpu_count", lambda: 1)
    np.testing.assert_array_equal(paths.to_array(), array)
    np.testing.assert_array_equal(np.vstack(list(paths.chunks())), array)
    np.testing.assert_allclose(paths.summary().p25, np.percentile(array[:, 1:], 25, axis=0))
    assert len(np.unique(array[:, 1])) == 30_000
    assert not np.array_equal(
        simulate(CIR(1, 3, 0.5), 2, steps=3, paths=30_000, seed=8).to_array(), array
    )


def test_antithetic_pairs_shrink_the_error_only_where_valid():
    errors = [
        simulate(CIR(1, 3, 0.5), 2, steps=20, scheme="euler", antithetic=paired)
        .summary()
        .mc_error.iloc[-1]
        for paired in (True, False)
    ]
    assert errors[0] < errors[1] / 5
    assert not simulate(CIR(1, 3, 0.5), 2).antithetic
    with pytest.raises(vasicek.SettingError, match="Antithetic"):
        simulate(CIR(1, 3, 0.5), 2, antithetic=True)


def test_a_summary_never_holds_whole_paths():
    tracemalloc.start()
    simulate(Vasicek(1, 3, 1), 2, steps=252, paths=50_000).summary()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 50_000 * 252 * 8 / 10


@pytest.mark.parametrize(
    "model", [Vasicek(0.0, 3, 1), CIR(0.0, 3, 1), CIR(-0.2, 3, 1), CIR(-0.2, -1, 1)]
)
def test_no_reversion_warns_and_still_simulates(model):
    paths = simulate(model, 4, steps=50)
    assert "not positive" in paths.warnings[0]
    assert paths.summary()["mean"].iloc[-1] == pytest.approx(model.mean(4, 50 / 252), abs=0.04)
    assert (
        (paths.scheme == "euler") == (model == CIR(-0.2, 3, 1)) == ("Euler" in paths.warnings[-1])
    )


@pytest.mark.parametrize(
    ("model", "start", "options"),
    [
        (Vasicek(1, 3, -1), 2, {}),
        (Vasicek(np.nan, 3, 1), 2, {}),
        (Vasicek(-900, 3, 1), 2, {}),
        (CIR(1, 3, 1), -1, {}),
        (CIR(-1, 3, 1), 1, {"scheme": "exact"}),
        (Vasicek(1, 3, 1), 2, {"paths": 10**9}),
        (Vasicek(1, 3, 1), 2, {"steps": 0}),
    ],
)
def test_senseless_requests_are_refused(model, start, options):
    with pytest.raises(vasicek.VasicekError):
        simulate(model, start, **options)


def test_long_paths_come_in_smaller_chunks_with_the_same_numbers(monkeypatch):
    found = simulate(Vasicek(0.5, 3, 1), 2, steps=9, paths=50)
    monkeypatch.setattr("vasicek.models.simulation._MOST_RATES_HELD", 70)
    chunks = list(found.chunks())
    assert max(chunk.size for chunk in chunks) == 70
    np.testing.assert_array_equal(np.vstack(chunks), found.to_array())
