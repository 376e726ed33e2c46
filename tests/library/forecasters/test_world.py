"""combined on the rates of many markets."""

import numpy as np
import pandas as pd
import pytest

import vasicek
from benchmarks.cases import score_cases, summarise
from benchmarks.markets import read_markets
from benchmarks.prior import VINTAGES
from benchmarks.survey import survey_ratios
from vasicek.forecasters.learning.pooled_prior import published_prior
from vasicek.forecasting.pooling import fit_pooled_prior


@pytest.fixture(scope="module")
def world(shared_data):
    return {one.name: one for one in read_markets(shared_data / "world")}


def test_the_targets_on_the_forty_cases(world):
    scores = score_cases(world.values())
    found = summarise(scores)
    assert scores.case.nunique() == 40
    assert (found.rmse_ratio <= [0.905, 0.865, 0.89, 0.93]).all()
    assert (found.interval_ratio <= [0.99, 0.97, 0.95, 0.93]).all()
    assert found.below_90.between(0.035, 0.065).all() and found.above_90.between(0.035, 0.065).all()
    assert found.under_floor.max() <= 1.5 and found.worst_rmse_ratio.max() <= 1.06


@pytest.mark.thorough
def test_the_shipped_prior_is_what_the_command_builds(world):
    rebuilt = fit_pooled_prior([one.history() for one in world.values()], VINTAGES)
    # A coefficient may round the other way on another machine.
    np.testing.assert_allclose(rebuilt.table, published_prior().table, atol=0.011)


@pytest.mark.parametrize(
    ("name", "origin", "lowest", "highest"),
    [
        ("kenya_bills 6M", "2012-09-30", -1, 25),
        ("treasury_cmt_daily DGS3MO", "2021-03-31", -0.5, 1),
    ],
)
def test_a_year_ahead_band_is_sane_after_a_crisis_and_near_zero(
    world, name, origin, lowest, highest
):
    rates, curve = world[name].rates, world[name].curve
    year = vasicek.forecast(rates[:origin], curve, best_window=False).headline.iloc[-1]
    assert lowest < year.lower_90 < rates[:origin].iloc[-1] < year.upper_90 < highest


def test_it_beats_the_survey_whose_own_figures_are_reproduced(shared_data, treasury):
    path = shared_data / "world" / "survey_of_professional_forecasters.csv"
    ratios = survey_ratios(pd.read_csv(path, index_col=0, parse_dates=True), treasury)
    theirs, ours = (ratios.xs(name, level=1).to_numpy() for name in ("survey", "combined"))
    np.testing.assert_allclose(theirs, [[0.95, 0.92, 0.97], [1.18, 1.18, 1.20]], atol=0.005)
    assert (ours < theirs).all()
