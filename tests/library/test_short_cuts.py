"""Each quick way of calculating, against the plain one."""

import math

import mpmath
import numpy as np
import pandas as pd
import pytest
from scipy import stats

import vasicek
from vasicek.models.abilities import TransitionLaw
from vasicek.numerics.decay import decaying_sums
from vasicek.numerics.samples import sample_quantiles
from vasicek.numerics.spans import Spans
from vasicek.numerics.special import hankel_coefficients
from vasicek.series.batch import Batch


@pytest.mark.parametrize(("order", "z"), [(-0.9, 60), (0.5, 25), (3, 100), (40, 2000)])
def test_hankels_series_matches_the_bessel_function(order, z):
    series = hankel_coefficients(np.array([order]), 8)[:, 0] @ (1 / z) ** np.arange(1, 9)
    with mpmath.workdps(40):
        exact = mpmath.log(mpmath.besseli(order, z) * mpmath.sqrt(2 * mpmath.pi * z)) - z
    assert series == pytest.approx(float(exact), abs=1e-13)


def test_cirs_likelihood_matches_scipy_both_near_zero_and_away_from_it(sample):
    series = vasicek.prepare(sample.DGS1)
    start, stop = np.array([0, 100, 4000, 5000, 6600]), np.array([2500, 160, 6000, 6200, 6800])
    batch, (a, b, sigma) = Batch.from_series(series, start, stop), (0.3, 2.0, 1.5)
    c = 2 * a / (sigma**2 * -np.expm1(-a * series.dt))
    law = stats.ncx2(4 * a * b / sigma**2, 2 * c * batch.before * np.exp(-a * series.dt))
    expected = batch.windows.sum(law.logpdf(2 * c * batch.after) + np.log(2 * c))
    assert vasicek.CIR(a, b, sigma).log_likelihoods(batch) == pytest.approx(expected, abs=1e-8)
    searched = vasicek.CIR.search_likelihood(batch)(
        *np.tile([[a * b], [a], [sigma]], 5), np.arange(5)
    )
    assert searched == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("largest", [1, 200])
@pytest.mark.parametrize(
    "edges", [([0, 100, 200], [100, 200, 300]), ([0, 5, 70, 9], [300, 6, 201, 9])]
)
def test_sums_over_spans_are_not_swamped_by_values_outside_them(edges, largest):
    values = 10 ** np.random.default_rng(0).uniform(-largest, largest, 300)
    spans = Spans(*map(np.array, edges), 300)
    parts = [values[start:stop] for start, stop in zip(*edges, strict=True)]
    assert spans.sum_apart(values) == pytest.approx(list(map(math.fsum, parts)), rel=1e-14, abs=0)
    assert spans.sum_of_logs(values) == pytest.approx([np.log(p).sum() for p in parts], abs=1e-10)


@pytest.mark.parametrize("half_life", [0.5, 260])
def test_decaying_sums_match_pandas(half_life):
    values = np.random.default_rng(0).normal(size=(700, 3))
    expected = pd.DataFrame(values).ewm(halflife=half_life).sum()
    np.testing.assert_allclose(decaying_sums(values.copy(), half_life), expected, atol=1e-11)


def test_sample_quantiles_match_numpy():
    draws, probabilities = np.random.default_rng(0).normal(size=(101, 4)), [0, 0.025, 0.5, 1]
    draws[7, 2] = np.nan
    expected = np.quantile(draws, probabilities, axis=0)
    np.testing.assert_allclose(sample_quantiles(draws, probabilities), expected, atol=1e-14)


def test_vasiceks_paths_drawn_at_once_are_those_drawn_step_by_step():
    model, path = vasicek.Vasicek(0.5, 4, 1), (2.0, 1 / 252, 5, 40)
    stepwise = TransitionLaw.sample_paths(model, *path, np.random.default_rng(0))
    assert (model.sample_paths(*path, np.random.default_rng(0)) == stepwise).all()


def test_a_history_knows_its_own_beginning(sample):
    def history(yields):
        return vasicek.History.of(yields.DGS1, yields)

    later = sample.loc["2015":, ["DGS1", "DGS2"]].copy()
    earlier = history(later[:-70].copy())
    assert history(later).begins_with(earlier)
    later.loc["2016-06-01", "DGS2"] += 0.2
    assert not history(later).begins_with(earlier)
