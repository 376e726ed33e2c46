import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa.stattools import adfuller

import vasicek
from tests.synthetic import cir_path, dated, reverting


def checks(rates):
    return vasicek.diagnose(rates, vasicek.fit(rates)).set_index("test")


@pytest.mark.filterwarnings("ignore::FutureWarning")
@pytest.mark.parametrize("which", ["simulated", "DGS1", "DGS10"])
def test_every_test_agrees_with_statsmodels(sample, which):
    rates = reverting() if which == "simulated" else sample[which][-2500:]
    values, found = rates.to_numpy(), checks(rates)
    errors = values[1:] - np.polyval(np.polyfit(values[:-1], values[1:], 1), values[:-1])
    peers = {
        "unit_root": adfuller(values),
        "autocorrelation": acorr_ljungbox(errors, [10]).iloc[0],
        "normality": jarque_bera(errors),
        "changing_variance": het_arch(errors, nlags=10),
    }
    for name, peer in peers.items():
        assert list(found.loc[name, ["statistic", "p_value"]]) == pytest.approx(list(peer)[:2])


def test_it_says_when_reversion_cannot_be_told_from_a_random_walk():
    walk = dated(np.random.default_rng(0).normal(0, 0.05, 2000).cumsum())
    assert "cannot tell" in checks(walk).verdict["unit_root"]
    assert "show mean reversion" in checks(reverting(5000)).verdict["unit_root"]


def test_a_comparison_prefers_the_model_that_made_the_data():
    rates = dated(cir_path(1, 3, 1.2, 3, 3000, 1 / 252, seed=1))
    found = vasicek.compare_models(rates, paths=400)
    fits, paths = found.fits.set_index("model"), found.paths.set_index(["model", "statistic"])
    assert fits.aic["cir"] < fits.aic["vasicek"] - 100
    assert fits.rmse.notna().all()
    training = rates[: fits.train_end["cir"]]
    observed = [training.mean(), training.median(), training.max(), training.min()]
    assert list(paths.observed["cir"][:4]) == pytest.approx(observed)
    assert paths.p5["cir", "minimum"] > 0 > paths.p5["vasicek", "minimum"]
    assert paths.p5["cir", "mean"] < training.mean() < paths.p95["cir", "mean"]


@pytest.mark.parametrize("seed", range(4))
def test_a_comparison_survives_pure_noise(seed):
    noise = dated(np.random.default_rng(seed).choice([0.01, 0.02, 0.03], 800))
    found = vasicek.compare_models(noise, vasicek.Selection(estimator="mle_corrected"), paths=20)
    assert len(found.fits) == 2
