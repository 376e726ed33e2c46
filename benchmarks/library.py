"""The library's heavy calls, each against the usual way of doing the same work."""

from pathlib import Path

import numpy as np
import pandas as pd
import QuantLib
from scipy import optimize, signal, stats
from statsmodels.tsa.ar_model import AutoReg

import vasicek
from benchmarks.measure import measure_call, print_speedup, time_call
from vasicek.selection.ranking import calibrate
from vasicek.selection.windows import split

DT, TEN_YEARS = 1 / 252, 2520


def autoregression(values: np.ndarray) -> tuple[float, float]:
    """Vasicek's a and b by statsmodels."""
    intercept, slope = AutoReg(values, 1).fit().params
    return -np.log(slope) / DT, intercept / (1 - slope)


def window_fits(series: vasicek.RateSeries) -> None:
    count, subset = 100_000, 500
    start = np.random.default_rng(0).integers(0, len(series) - TEN_YEARS, count)
    ours = measure_call(lambda: vasicek.fit_windows(series, start, start + TEN_YEARS))
    windows = [series.values[i : i + TEN_YEARS] for i in start[:subset]]
    peer = time_call(lambda: [np.exp(-autoregression(w)[0] * DT) for w in windows])
    polyfit = time_call(lambda: [np.polyfit(w[:-1], w[1:], 1)[0] for w in windows])
    for slopes in (peer.result, polyfit.result):
        np.testing.assert_allclose(np.exp(-ours.result.a[:subset] * DT), slopes, rtol=0, atol=1e-9)
    print_speedup("100,000 Vasicek fits", ours, "AutoReg", peer.seconds * count / subset, 2000)
    print_speedup("", ours, "numpy.polyfit", polyfit.seconds * count / subset)


def cir_fits(series: vasicek.RateSeries) -> None:
    def nelder_mead(window: pd.Series) -> float:
        values = window.to_numpy()

        def loss(parameters: np.ndarray) -> float:
            a, b, sigma = parameters
            if a * b <= 0 or sigma <= 0:
                return np.inf
            c = 2 * a / (sigma**2 * -np.expm1(-a * DT))
            shift = 2 * c * values[:-1] * np.exp(-a * DT)
            return -np.sum(
                stats.ncx2.logpdf(2 * c * values[1:], 4 * a * b / sigma**2, shift) + np.log(2 * c)
            )

        ols = vasicek.fit(window, "cir", "ols")
        # The density needs a·b > 0, which least squares does not promise.
        start = [ols.a, np.copysign(ols.b, ols.a), ols.sigma]
        return -optimize.minimize(loss, start, method="Nelder-Mead").fun

    selection = vasicek.Selection()
    held_out = split(series, selection)
    ours = measure_call(
        lambda: pd.concat(
            calibrate(series, held_out, "cir", m, selection) for m in selection.methods
        )
    )
    fits, rates = ours.result.dropna(subset="a"), series.to_pandas()
    peer = time_call(
        lambda: [nelder_mead(rates[f.train_start : f.train_end]) for f in fits.itertuples()], 1
    )
    shortfall = np.max(peer.result - fits.log_likelihood.to_numpy())
    assert shortfall < 1e-6, shortfall
    print_speedup(f"{len(fits)} exact CIR fits", ours, "ncx2 + Nelder-Mead", peer.seconds, 30)
    print(f"{'':<26}log-likelihood at most {max(shortfall, 0):.0e} below the peer's")


def paths() -> None:
    count, steps = 100_000, 252

    def quantlib() -> np.ndarray:
        uniform = QuantLib.UniformRandomSequenceGenerator(steps, QuantLib.UniformRandomGenerator(1))
        process = QuantLib.OrnsteinUhlenbeckProcess(0.5, 1.0, 2.0, 4.0)
        normal = QuantLib.GaussianRandomSequenceGenerator(uniform)
        generator = QuantLib.GaussianPathGenerator(process, 1.0, steps, normal, False)
        return np.array([generator.next().value().back() for _ in range(count)])

    # Antithetic pairs would halve our draws, so they are off.
    simulation = vasicek.simulate(vasicek.Vasicek(0.5, 4, 1), 2, paths=count, antithetic=False)
    ours, peer = measure_call(simulation.to_array), time_call(quantlib)
    floor = time_call(lambda: np.random.default_rng(0).standard_normal((steps, count)))
    assert stats.ks_2samp(ours.result[:, -1], peer.result).pvalue > 0.001
    print_speedup("100,000 paths", ours, "QuantLib", peer.seconds, 4)
    print_speedup("", ours, "bare normal draws", floor.seconds)


def bootstrap(series: vasicek.RateSeries) -> None:
    rates = series.to_pandas()["1995":][:TEN_YEARS]
    fit = vasicek.fit(rates)

    def loop() -> list[float]:
        rng, phi = np.random.default_rng(0), np.exp(-fit.a * DT)
        spread, refits = fit.sigma * np.sqrt((1 - phi**2) / (2 * fit.a)), []
        for _ in range(1000):
            shocks = np.concatenate([[rates.iloc[0] - fit.b], rng.normal(0, spread, TEN_YEARS - 1)])
            refits.append(autoregression(fit.b + signal.lfilter([1], [1, -phi], shocks))[0])
        return refits

    ours, peer = measure_call(lambda: vasicek.bootstrap(rates, fit)), time_call(loop)
    assert stats.ks_2samp(ours.result.draws.a, peer.result).pvalue > 0.001
    print_speedup("1,000-path bootstrap", ours, "lfilter + AutoReg", peer.seconds, 10)


def walk_forward(series: vasicek.RateSeries) -> None:
    rates, horizon = series.to_pandas(), 63

    def refit_everything(origin: pd.Timestamp) -> float:
        known, end = rates[:origin], origin - pd.DateOffset(months=2)
        train, test = known[:end], known[known.index > end].to_numpy()
        first, last = train.index[0].year, train.index[-1].year
        spans = [(y, last) for y in (*range(last - 3, last), *range(first, last + 1))]
        windows = [
            train[str(y) : str(z)] for y, z in spans + [(y, y + 10) for y in range(first, last + 1)]
        ]
        fits = [autoregression(window.to_numpy()) for window in windows if len(window) >= 60]
        years = np.arange(1, len(test) + 1) * DT
        a, b = min(
            (fit for fit in fits if fit[0] > 0),
            key=lambda f: np.sum(
                (f[1] + (train.iloc[-1] - f[1]) * np.exp(-f[0] * years) - test) ** 2
            ),
        )
        return b + (known.iloc[-1] - b) * np.exp(-a * horizon * DT)

    selection = vasicek.Selection(models=("vasicek",))
    ours = measure_call(
        lambda: vasicek.backtest(
            series, forecasters=["best_window"], start="1995-01-01", every=1, selection=selection
        )
    )
    forecasts = ours.result.forecasts.query(f"forecaster == 'best_window' and horizon == {horizon}")
    subset = forecasts.iloc[:: len(forecasts) // 25]
    peer = time_call(lambda: [refit_everything(origin) for origin in subset.origin_date], 1)
    np.testing.assert_allclose(subset["mean"], peer.result, atol=1e-7)
    whole = peer.seconds * len(forecasts) / len(subset)
    print_speedup(f"walk-forward, {len(forecasts):,} days", ours, "AutoReg", whole, 500)


def main(panel: Path, scratch: Path) -> None:
    series = vasicek.prepare(vasicek.read_rates(panel, columns=("DGS1",))["DGS1"])
    window_fits(series)
    cir_fits(series)
    paths()
    bootstrap(series)
    walk_forward(series)
