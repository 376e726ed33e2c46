"""The shapes of the `forecast` scenarios' curves."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import vasicek
from benchmarks.markets import read_curves
from benchmarks.scenarios import shape_record
from vasicek.risk.scenarios.kinks import Kinks

SMOOTH, KINK = np.vander(np.arange(4), 3).T, np.array([-1, 3, -3, 1]) / np.sqrt(20)


@pytest.fixture(scope="module")
def levels():
    """Three walks, and a kink with a deviation of 0.05 that keeps 0.98 of itself a day."""
    rng = np.random.default_rng(0)
    kink = lfilter([0.05 * np.sqrt(1 - 0.98**2)], [1, -0.98], rng.standard_normal(20_000))
    kink[-1] = 0.2
    return rng.standard_normal((20_000, 3)).cumsum(axis=0) @ SMOOTH + np.outer(kink, KINK)


@pytest.mark.parametrize("horizon", [21, 252])
def test_a_wild_kink_gets_the_law_that_historys_had(horizon, levels):
    rng = np.random.default_rng(1)
    drawn = levels[-1] + rng.normal(0, 3, (4000, 3)) @ SMOOTH + rng.normal(0, 1, (4000, 1)) * KINK
    limited = Kinks.of(levels).limited(drawn, horizon)
    assert (limited @ KINK).mean() == pytest.approx(0.2 * 0.98**horizon, abs=0.02)
    assert (limited @ KINK).std() == pytest.approx(
        0.05 * np.sqrt(1 - 0.98 ** (2 * horizon)), rel=0.1
    )
    np.testing.assert_allclose(limited @ SMOOTH.T, drawn @ SMOOTH.T, atol=0.02)


def test_a_history_that_takes_real_moves_for_kinks_leaves_most_of_their_risk(levels):
    drawn = levels[-1] + np.random.default_rng(1).normal(0, 1, (4000, 1)) * KINK
    kept = Kinks.of(levels).limited(drawn, 21).std(axis=0) / drawn.std(axis=0)
    assert kept.min() > 0.7 and kept.max() < 1


def test_a_kink_no_larger_than_historys_is_left_alone(levels):
    drawn = levels[-1] + np.random.default_rng(1).normal(0, 0.001, (100, 4))
    np.testing.assert_array_equal(Kinks.of(levels).limited(drawn, 1), drawn)


def test_the_last_steps_validation_counts_the_broken_records_and_the_quantiles_moved(sample):
    found = vasicek.scenarios(sample, paths=1000, steps_a_year=2)
    quotes = found.table.query("years == 1").pivot(index="scenario", columns="maturity")["par_rate"]
    gaps, past = quotes[30] - quotes[20], sample.DGS30 - sample.DGS20
    row = found.validation["last_shapes"].table.iloc[-1]
    assert row.beyond == pytest.approx(1 - gaps.between(past.min(), past.max()).mean())
    assert [row.record_low, row.today] == pytest.approx([past.min(), past.iloc[-1]])

    chances = vasicek.forecasters.PROBABILITIES
    published = vasicek.forecast(sample.DGS1, sample, best_window=False).quantile(chances, 252)
    moved = 100 * np.abs(np.quantile(quotes[1], chances, method="hazen") - published).mean()
    table = found.validation["distributions"].table.set_index("maturity")
    assert table.mean_gap_bp[1] == pytest.approx(moved, abs=0.01) and table.mean_gap_bp.mean() < 10


def test_yields_that_always_move_as_one_still_do(walks):
    flat = pd.DataFrame(dict.fromkeys(["1Y", "2Y", "3Y", "5Y", "10Y"], walks["5Y"]))
    assert np.isfinite(vasicek.scenarios(flat, paths=20, kind="zero").zero_rates).all()


@pytest.mark.slow
def test_few_treasury_curves_a_year_ahead_break_a_record(shared_data):
    yields, kind = read_curves(shared_data / "treasury_cmt_daily.csv")["us"]
    found = shape_record(yields, kind, "2010", paths=400)
    assert found.beyond <= 0.12 and found.far_beyond <= 0.025 and found.quantiles_moved_bp < 10
