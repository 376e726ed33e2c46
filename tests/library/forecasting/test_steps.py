import numpy as np
import pandas as pd
import pytest

import vasicek
from benchmarks.markets import read_dated
from benchmarks.steps import brier_scores, us_target
from tests.synthetic import dated, policy_and_bills, reverting
from vasicek.forecasters import History
from vasicek.forecasting.moves import move_chances
from vasicek.forecasting.steps import step_size

POLICY, BILLS = policy_and_bills()
LATEST = POLICY.iloc[-1]


@pytest.fixture(scope="module")
def found():
    return vasicek.forecast(POLICY, BILLS, best_window=False)


@pytest.mark.parametrize(
    ("rates", "step"),
    [
        (POLICY, 0.25),
        (POLICY.resample("ME").last(), 0.25),
        (POLICY.asfreq("D").ffill() / 100 * 100 + 0.1, 0.25),
        (4 * POLICY, 0.5),
        (0.4 * POLICY, 0.1),
        (POLICY + np.random.default_rng(0).choice([0, 0.01], len(POLICY), p=[0.98, 0.02]), None),
        (reverting(), None),
        (reverting().round(1), None),
        (dated([2.5] * 300), None),
        (dated(np.random.default_rng(0).normal(0, 0.1, 240).cumsum().round(1), "ME"), None),
    ],
    ids=[
        "daily",
        "monthly",
        "every_day",
        "large",
        "fine",
        "overnight",
        "smooth",
        "rounded",
        "still",
        "rounded_months",
    ],
)
def test_a_rate_that_moves_in_steps_is_recognised(rates, step):
    assert step_size(vasicek.prepare(rates)) == step


def test_every_chance_is_on_the_steps(found):
    steps = found.step_chances
    np.testing.assert_allclose(steps.groupby("horizon").probability.sum(), np.ones(252))
    assert (steps.rate % 0.25 == 0).all() and (steps.probability > 0).all()
    moves = found.moves(horizon=63)
    assert list(moves.index) == ["cut", "hold", "hike"] and moves.sum() == pytest.approx(1)
    for above in (LATEST, LATEST + 0.2):
        assert found.probability(above=above, horizon=63) == pytest.approx(moves.hike)
    assert found.probability(below=LATEST, horizon=63) == pytest.approx(moves.cut)
    held = found.probability(above=LATEST - 0.25, below=LATEST + 0.25)
    np.testing.assert_allclose(held, found.moves().hold)
    assert 0 < found.probability(above=LATEST + 0.25, horizon=63) < moves.hike
    assert found.probability(above=LATEST, horizon=63, forecaster="random_walk") == pytest.approx(
        0.5
    )
    assert f"{moves.hold:.0%}" in str(found) and "futures are the better guide" in found.notes[-1]


def test_with_no_curve_the_distribution_is_cut_halfway_between_the_steps():
    alone = vasicek.forecast(POLICY, best_window=False)
    moves = alone.moves(horizon=21)
    halfway = alone.quantile([moves.cut, 1 - moves.hike], horizon=21)
    assert halfway.tolist() == pytest.approx([LATEST - 0.125, LATEST + 0.125])


def test_a_first_cut_to_zero_keeps_a_quarter_of_its_chance():
    falling = dated(np.repeat([2, 1.75, 1.25, 1, 0.5, 0.25], 100))
    found = vasicek.forecast(falling, best_window=False)
    assert found.quantile(4 * found.moves(126).cut, horizon=126) == pytest.approx(0.125)


def test_the_chances_read_nothing_later_than_their_origin():
    day = POLICY.index[2000]
    then = vasicek.forecast(POLICY[:day], BILLS, best_window=False).moves(horizon=21)
    within = move_chances(History.of(POLICY, BILLS), 2000, np.array([21]), 0.25)[0]
    np.testing.assert_allclose(then, within, atol=1e-6)


@pytest.mark.thorough
def test_the_chances_come_true_as_often_as_they_say_and_learn_from_bills():
    policy, bills = policy_and_bills(years=24, seed=1)
    history, origins = History.of(policy, bills), np.arange(1500, len(policy) - 21, 22)
    chances = np.array([move_chances(history, at, np.array([21]), 0.25)[0] for at in origins])
    happened = np.sign(policy.diff(21).to_numpy()[origins + 21])[:, None] == [-1, 0, 1]
    for is_in in (chances < 0.2, chances > 0.8):
        assert is_in.sum() > 50
        assert happened[is_in].mean() == pytest.approx(chances[is_in].mean(), abs=0.07)
    # The meetings' own frequencies would score 0.465.
    assert ((chances - happened) ** 2).sum(axis=1).mean() < 0.3


def test_a_rate_that_leaps_keeps_a_small_table():
    steps = vasicek.forecast(50 * POLICY, best_window=False).step_chances
    assert steps.rate.nunique() < 1000
    np.testing.assert_allclose(steps.groupby("horizon").probability.sum(), 1)


def test_a_panel_answers_for_the_rates_that_have_steps():
    both = vasicek.forecast(pd.concat([POLICY, BILLS["3M"]], axis=1), best_window=False)
    with pytest.warns(UserWarning, match="3M has no cut, hold or hike.*probability"):
        assert list(both.moves()) == ["series", "horizon", "cut", "hold", "hike"]


@pytest.mark.slow
def test_the_us_target_is_forecast_better_than_by_the_midpoints(shared_data):
    curve = read_dated(shared_data / "treasury_cmt_daily.csv")
    scores = brier_scores(us_target(shared_data / "world"), curve)
    assert scores.origins == scores.of and scores.steps_1 <= 0.22 and scores.steps_3 <= 0.27
    assert scores.hike_chance_1 == pytest.approx(scores.hiked_1, abs=0.03)
