"""Series with known properties, made without the code under test."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def dated(values, freq="B", start="2000-01-03", name="rate"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=freq), name=name)


def vasicek_path(a, b, sigma, start, steps, dt, seed):
    phi = np.exp(-a * dt)
    shocks = np.random.default_rng(seed).normal(0, sigma * np.sqrt((1 - phi**2) / (2 * a)), steps)
    return b + lfilter([1], [1, -phi], np.concatenate([[start - b], shocks]))


def cir_path(a, b, sigma, start, steps, dt, seed):
    rng, phi, path = np.random.default_rng(seed), np.exp(-a * dt), [start]
    c = 2 * a / (sigma**2 * (1 - phi))
    for _ in range(steps):
        jumps = rng.poisson(c * path[-1] * phi)
        path.append(rng.gamma(2 * a * b / sigma**2 + jumps) / c)
    return np.array(path)


def reverting(count=900, seed=0, name="rate", freq="B"):
    return dated(vasicek_path(3, 4, 0.8, 4, count - 1, 1 / 252, seed).round(2), freq, name=name)


def write_rates(path, *series):
    pd.concat(series, axis=1).rename_axis("date").to_csv(path)
    return path


def policy_and_bills(years=12, seed=0):
    """A rate that a meeting moves or holds each 21 days, and bills that know its next decision."""
    rng, meetings = np.random.default_rng(seed), 12 * years
    moves = 0.25 * rng.choice([-1, 0, 1], meetings + 1, p=[0.15, 0.7, 0.15])
    levels = 10 + moves.cumsum()
    policy = dated(levels[:-1].repeat(21), name="policy")
    noise = rng.normal(0, 0.08, (len(policy), 3))
    return policy, pd.DataFrame(
        levels[1:].repeat(21)[:, None] + noise, policy.index, ["3M", "1Y", "2Y"]
    )
