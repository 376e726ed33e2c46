import numpy as np
import pandas as pd
import pytest

import vasicek
from tests.synthetic import cir_path, dated, reverting, vasicek_path
from vasicek.estimation.bootstrapping import bootstrap_process, model_interval


@pytest.mark.parametrize(("model", "path"), [("vasicek", vasicek_path), ("cir", cir_path)])
@pytest.mark.thorough
def test_95_percent_prediction_intervals_cover_about_95_percent(model, path):
    """Each interval is scored on 200 futures from the true model, which leaves little noise."""
    truth, ours, plug_in = type(vasicek.fit(reverting(), model).process)(0.5, 4, 0.6), [], []
    for seed in range(120):
        rates = dated(path(0.5, 4, 0.6, 4, 120, 1 / 12, seed), "MS")
        fit, latest = vasicek.fit(rates, model), rates.iloc[-1]
        if not fit.valid:
            continue
        futures = truth.sample_paths(latest, 1 / 12, 200, 12, np.random.default_rng(seed))[:, 1:]
        widened = vasicek.bootstrap(rates, fit, paths=150, seed=seed).prediction_interval(
            latest, 12
        )
        for held, bounds in (
            (ours, widened),
            (plug_in, model_interval(fit.process, latest, 12, fit.dt)),
        ):
            held.append(
                ((futures > bounds.lower_95.values) & (futures < bounds.upper_95.values)).mean(
                    axis=0
                )
            )
    np.testing.assert_allclose(np.mean(ours, axis=0), 0.95, atol=0.025)
    assert np.mean(plug_in, axis=0)[-1] < 0.91


@pytest.mark.parametrize(("model", "path"), [("vasicek", vasicek_path), ("cir", cir_path)])
@pytest.mark.thorough
def test_the_95_percent_interval_of_the_expected_rate_holds_the_true_one(model, path):
    truth, held = type(vasicek.fit(reverting(), model).process)(0.5, 4, 0.6), []
    for seed in range(300):
        rates = dated(path(0.5, 4, 0.6, 4, 120, 1 / 12, seed), "MS")
        if (fit := vasicek.fit(rates, model)).valid:
            found = fit.bootstrap(paths=150, seed=seed).expected_rate_interval(rates.iloc[-1], 12)
            true_mean = truth.mean(rates.iloc[-1], found.horizon / 12)
            held.append(true_mean.between(found.expected_lower_95, found.expected_upper_95))
    assert pd.DataFrame(held).mean().between(0.91, 0.98).all()


def test_the_refits_spread_as_the_standard_errors_say():
    rates = dated(vasicek_path(3, 4, 0.8, 4, 10_000, 1 / 252, seed=1))
    fit = vasicek.fit(rates)
    draws = vasicek.bootstrap(rates, fit).draws
    assert len(draws) == 1000
    assert list(draws[["a", "b", "sigma"]].std()) == pytest.approx(
        [fit.se_a, fit.se_b, fit.se_sigma], rel=0.12
    )


def test_the_expected_rate_is_known_far_better_than_the_rate():
    rates = reverting(5000)
    found = vasicek.bootstrap(rates, vasicek.fit(rates), seed=3)
    expected, predicted = found.expected_rate_interval(4.5, 21), found.prediction_interval(4.5, 21)
    assert set(expected) & set(predicted) == {"horizon"}
    width = expected.expected_upper_95 - expected.expected_lower_95
    assert (width.between(0, (predicted.upper_95 - predicted.lower_95) / 3, "neither")).all()
    pd.testing.assert_frame_equal(
        vasicek.bootstrap(rates, vasicek.fit(rates), seed=3).draws, found.draws
    )


def test_invalid_refits_are_kept_and_counted():
    found = bootstrap_process(vasicek.Vasicek(0.01, 4, 1), 4, 100, 1 / 252)
    assert found.invalid_share == pytest.approx((found.draws.a <= 0).mean())
    assert 0.01 < found.invalid_share < 0.1


def test_too_few_refits_give_no_interval():
    with pytest.raises(vasicek.DataError, match="more paths"):
        bootstrap_process(vasicek.Vasicek(1, 4, 1), 4, 100, 1 / 252, paths=5).prediction_interval(
            4, 5
        )
