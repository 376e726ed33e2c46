"""The library's heavy calls, each against the fastest ready-made ways of doing the same work."""

from functools import cache
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pandas as pd
import QuantLib
from scipy import optimize, signal, special, stats
from statsmodels.regression.rolling import RollingOLS

import vasicek
from benchmarks.measure import measure_call, print_speedup, time_call
from vasicek.selection.ranking import calibrate, distinct
from vasicek.selection.windows import split

DT, TEN_YEARS = 1 / 252, 2520


def autoregression(values: np.ndarray) -> tuple[float, float]:
    """Vasicek's a and b, from a covariance: quicker than `polyfit`, `linregress` or `AutoReg`."""
    before, after = values[:-1], values[1:]
    centred = before - before.mean()
    slope = centred @ after / (centred @ centred)
    return -np.log(slope) / DT, (after.mean() - slope * before.mean()) / (1 - slope)


def window_fits(series: vasicek.RateSeries) -> None:
    """Every ten-year window, once. The peers give the line alone, with no errors or scores."""
    start, steps = np.arange(len(series) - TEN_YEARS + 1), TEN_YEARS - 1
    before, after = pd.Series(series.values[:-1]), pd.Series(series.values[1:])
    design = np.column_stack([np.ones(len(before)), before])

    def rolling_ols() -> np.ndarray:
        model = RollingOLS(after.to_numpy(), design, steps, missing="skip")
        return model.fit(params_only=True).params

    def rolling_moments() -> np.ndarray:
        level = before.rolling(steps)
        slope = level.cov(after) / level.var()
        return np.column_stack([after.rolling(steps).mean() - slope * level.mean(), slope])

    ours = measure_call(lambda: vasicek.fit_windows(series, start, start + TEN_YEARS))
    slope = np.exp(-ours.result.a * DT)
    lines = np.column_stack([ours.result.b * (1 - slope), slope])
    for name, call, target in (("RollingOLS", rolling_ols, 15), ("pandas", rolling_moments, None)):
        peer = time_call(call)
        np.testing.assert_allclose(lines, peer.result[steps - 1 :], rtol=0, atol=1e-9)
        print_speedup(f"{len(start):,} Vasicek fits", ours, name, peer.seconds, target)


def cir_fits(series: vasicek.RateSeries) -> None:
    def by_scipy(values: np.ndarray, method: str) -> float:
        root, later_root = np.sqrt(values[:-1]), np.sqrt(values[1:])
        log_growth = np.log(values[-1] / values[0]) / 2

        def loss(point: np.ndarray) -> float:
            drift, a, sigma = point * scale
            c, order = 2 / (sigma**2 * DT * special.exprel(-a * DT)), 2 * drift / sigma**2 - 1
            pulled = root * np.exp(-a * DT / 2)
            terms = np.log(c * special.ive(order, 2 * c * pulled * later_root))
            terms -= c * (later_root - pulled) ** 2
            return -terms.sum() - order * (log_growth + len(root) * a * DT / 2)

        a, b = autoregression(values)
        sigma, years = np.std(np.diff(values) / root) / np.sqrt(DT), len(root) * DT
        # Rough standard errors, which make the search well conditioned.
        scale = sigma / np.sqrt([years / values.mean(), years * values.mean(), 2 * len(root)])
        start = np.array([max(a * b, 0.01), a, sigma]) / scale
        bounds = [(1e-12, None), (None, None), (1e-3, None)]
        return -optimize.minimize(loss, start, method=method, bounds=bounds, tol=1e-9).fun

    selection = vasicek.Selection()
    held_out = split(series, selection)
    ours = measure_call(lambda: calibrate(series, held_out, "cir", selection.methods, selection))
    fits, rates = distinct(ours.result.dropna(subset="a")), series.to_pandas()
    windows = [rates[fit.train_start : fit.train_end].to_numpy() for fit in fits.itertuples()]
    for method in ("SLSQP", "L-BFGS-B"):
        peer = time_call(lambda method=method: [by_scipy(one, method) for one in windows], 1)
        excess = fits.log_likelihood.to_numpy() - peer.result
        assert excess.min() > -1e-6 and np.median(excess) < 1e-3, excess
        print_speedup(f"{len(fits)} exact CIR fits", ours, f"ive + {method}", peer.seconds)
        print(f"{'':<26}log-likelihood {excess.min():.0e} to {excess.max():.0e} above the peer's")


def paths() -> None:
    count, steps = 100_000, 252

    def quantlib() -> np.ndarray:
        uniform = QuantLib.UniformRandomSequenceGenerator(steps, QuantLib.UniformRandomGenerator(1))
        process = QuantLib.OrnsteinUhlenbeckProcess(0.5, 1.0, 2.0, 4.0)
        normal = QuantLib.GaussianRandomSequenceGenerator(uniform)
        generator = QuantLib.GaussianPathGenerator(process, 1.0, steps, normal, False)
        return np.array([generator.next().value().back() for _ in range(count)])

    def filtered() -> np.ndarray:
        return exact_paths(vasicek.Vasicek(0.5, 4, 1), 2, count, steps)[:, -1]

    # Antithetic pairs would halve our draws, so they are off.
    simulation = vasicek.simulate(vasicek.Vasicek(0.5, 4, 1), 2, paths=count, antithetic=False)
    threaded = measure_call(simulation.to_array)
    with patch("os.cpu_count", return_value=1):
        alone = measure_call(simulation.to_array)
    np.testing.assert_array_equal(alone.result, threaded.result)
    for name, call in (("QuantLib", quantlib), ("NumPy + lfilter", filtered)):
        peer = time_call(call)
        assert stats.ks_2samp(alone.result[:, -1], peer.result).pvalue > 0.001
        print_speedup("100,000 paths, one thread", alone, name, peer.seconds)
        print_speedup("  on every core", threaded, name, peer.seconds)


def exact_paths(model: vasicek.Vasicek, start: float, count: int, steps: int) -> np.ndarray:
    """All at once, by SciPy's linear filter on NumPy's fastest generator."""
    phi, rng = np.exp(-model.a * DT), np.random.Generator(np.random.SFC64(0))
    shocks = rng.standard_normal((count, steps + 1))
    shocks *= model.sigma * np.sqrt((1 - phi**2) / (2 * model.a))
    shocks[:, 0] = start - model.b
    paths = signal.lfilter([1], [1, -phi], shocks)
    paths += model.b
    return paths


def bootstrap(series: vasicek.RateSeries) -> None:
    rates = series.to_pandas()["1995":][:TEN_YEARS]
    fit = vasicek.fit(rates)

    def by_scipy() -> list[float]:
        simulated = exact_paths(fit.process, rates.iloc[0], 1000, TEN_YEARS - 1)
        return [autoregression(path)[0] for path in simulated]

    ours = measure_call(lambda: vasicek.bootstrap(rates, fit))
    peer = time_call(by_scipy)
    assert stats.ks_2samp(ours.result.draws.a, peer.result).pvalue > 0.001
    print_speedup("1,000-path bootstrap", ours, "NumPy + lfilter", peer.seconds)


def walk_forward(series: vasicek.RateSeries) -> None:
    rates, horizon = series.to_pandas(), 63

    values, years_of = series.values, rates.index.year.to_numpy()

    # A window that has ended is the same at every later origin, so it is fitted once.
    @cache
    def fit_window(start: int, stop: int) -> tuple[float, float]:
        return autoregression(values[start:stop])

    def best_window(origin: int, end: int) -> float:
        first, last, test = years_of[0], years_of[end - 1], values[end : origin + 1]
        spans = [(y, last) for y in (*range(last - 3, last), *range(first, last + 1))]
        spans += [(y, y + 10) for y in range(first, last + 1)]
        windows = np.minimum(np.searchsorted(years_of, np.add(spans, [0, 1])), end).tolist()
        fits = np.array([fit_window(*w) for w in windows if w[1] - w[0] >= 60])
        a, b = fits[fits[:, 0] > 0].T[..., None]
        years = np.arange(1, len(test) + 1) * DT
        best = np.argmin(((b + (values[end - 1] - b) * np.exp(-a * years) - test) ** 2).sum(axis=1))
        return (b + (values[origin] - b) * np.exp(-a * horizon * DT))[best, 0]

    selection = vasicek.Selection(models=("vasicek",))
    ours = measure_call(
        lambda: vasicek.backtest(
            series, forecasters=["best_window"], start="1995-01-01", every=1, selection=selection
        )
    )
    forecasts = ours.result.forecasts.query(f"forecaster == 'best_window' and horizon == {horizon}")
    dates = pd.DatetimeIndex(forecasts.origin_date)
    ends = rates.index.searchsorted(dates - pd.DateOffset(months=2), side="right")
    peer = time_call(lambda: list(map(best_window, rates.index.get_indexer(dates), ends)), 1)
    np.testing.assert_allclose(forecasts["mean"], peer.result, atol=1e-7)
    print_speedup(f"walk-forward, {len(forecasts):,} days", ours, "a NumPy loop", peer.seconds)


def main(panel: Path, scratch: Path) -> None:
    series = vasicek.prepare(vasicek.read_rates(panel, columns=("DGS1",))["DGS1"])
    window_fits(series)
    cir_fits(series)
    paths()
    bootstrap(series)
    walk_forward(series)
