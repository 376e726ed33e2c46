"""What the three-factor model is checked against: statsmodels' filter, and simulated panels."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from vasicek.curves.three_factor import ThreeFactorModel, fit_three_factor
from vasicek.curves.three_factor.likelihood import ZeroYields

TRUTH = ThreeFactorModel(0.5, a=[0.1, 0.3, 0.8], b=[6, -2, -1], sigma=[0.6, 1.0, 2.2])
NOISE = 0.05
MATURITIES = np.array([0.5, 1, 2, 3, 5, 7, 10, 20, 30])


def statsmodels_filter(yields: ZeroYields, model: ThreeFactorModel, noise: float) -> KalmanFilter:
    """The same model, with the factors themselves as the states."""
    years = np.append(np.diff(yields.times), 1)
    if np.ptp(years[:-1]) < 1e-12:
        # Matrices that do not change let statsmodels use its steady state.
        years = years[:1]
    persistence = np.exp(-np.outer(model.a, years))
    stationary = model.sigma**2 / (2 * model.a)
    peer = KalmanFilter(k_endog=len(yields.maturities), k_states=3)
    # Its collapsed filter takes no intercept, so the adjustment goes into the yields.
    peer.bind(np.ascontiguousarray(yields.rates + model.convexity(yields.maturities).sum(axis=1)))
    peer["design"] = model.loadings(yields.maturities)
    peer["obs_cov"] = noise**2 * np.eye(len(yields.maturities))
    peer["transition"] = np.eye(3)[..., None] * persistence
    peer["state_intercept"] = model.b[:, None] * (1 - persistence)
    peer["selection"] = np.eye(3)
    peer["state_cov"] = np.eye(3)[..., None] * stationary[:, None] * (1 - persistence**2)
    peer.initialize_known(model.b.copy(), np.diag(stationary))
    return peer


def simulate_panel(
    dates: pd.DatetimeIndex, seed: int, kind: str = "zero", model: ThreeFactorModel = TRUTH
) -> tuple[pd.DataFrame, np.ndarray]:
    """Yields with measurement errors, and the factors behind them."""
    rng, spread = np.random.default_rng(seed), model.sigma / np.sqrt(2 * model.a)
    factors = [rng.normal(model.b, spread)]
    for days in (dates[1:] - dates[:-1]).days:
        kept = np.exp(-model.a * days / 365.25)
        mean = model.b + kept * (factors[-1] - model.b)
        factors.append(rng.normal(mean, spread * np.sqrt(1 - kept**2)))
    rates = model.quote(factors, MATURITIES, kind)
    names = [f"{12 * years:g}M" for years in MATURITIES]
    return pd.DataFrame(rng.normal(rates, NOISE), dates, names), np.array(factors)


def recovery(dates: pd.DatetimeIndex, seeds: Iterable[int], kind: str = "zero") -> pd.DataFrame:
    """Each parameter's median estimate, and how often its 95% interval holds the truth.

    The last row is the last date's 10-year term premium, whose `median` is that of its error.
    """
    truth = np.array([TRUTH.decay, *TRUTH.a, *TRUTH.b, *TRUTH.sigma, NOISE])
    estimates, held = [], []
    for seed in seeds:
        yields, factors = simulate_panel(dates, seed, kind)
        fit = fit_three_factor(yields, kind=kind)
        ends, split = fit.conf_int(), fit.term_premium.query("maturity == 10").iloc[-1]
        [premium] = TRUTH.zero(factors[-1], 10) - TRUTH.expected_short_rate(factors[-1], 10)
        miss = split["term_premium"] - premium
        estimates.append([*fit.params, miss])
        inside = (ends["lower"] <= truth) & (truth <= ends["upper"])
        held.append([*inside, abs(miss) <= 1.96 * split["std_err"]])
    columns = {"median": np.median(estimates, axis=0), "held": np.mean(held, axis=0)}
    return pd.DataFrame({"truth": [*truth, 0], **columns}, [*fit.params.index, "term_premium"])
