"""The split of a zero rate into expected short rates and term premium, and how uncertain it is."""

import numpy as np
import pandas as pd

from vasicek.curves.three_factor.likelihood import PARAMETERS
from vasicek.curves.three_factor.model import FACTORS, ThreeFactorModel
from vasicek.numerics.arrays import Floats
from vasicek.numerics.special import exp_ratio

# The short rate is level plus slope, so only their drifts shape its expected path.
_DRIFTS = [PARAMETERS.index(f"{p}_{factor}") for p in ("a", "b") for factor in FACTORS[:2]]
_BENCHMARK_YEARS = 10
_SHORT_HISTORY_YEARS = 20


def split_yields(
    model: ThreeFactorModel, covariance: Floats, factors: pd.DataFrame, maturities: Floats
) -> pd.DataFrame:
    """A row for each date of `factors` and each maturity. `covariance` is the search's."""
    values = factors[list(FACTORS)].to_numpy()
    zero, expected = model.zero(values, maturities), model.expected_short_rate(values, maturities)
    return pd.DataFrame(
        {
            "date": factors["date"].to_numpy().repeat(len(maturities)),
            "maturity": np.tile(maturities, len(values)),
            "zero_rate": zero.ravel(),
            "expected_short_rate": expected.ravel(),
            "term_premium": (zero - expected).ravel(),
            "std_err": _standard_errors(model, covariance, values, maturities).ravel(),
        }
    )


def _standard_errors(
    model: ThreeFactorModel, covariance: Floats, factors: Floats, maturities: Floats
) -> Floats:
    """By the delta method. The market fixes the sum of the two parts, so they share one error."""
    x = maturities[:, None] * model.a[:2]
    remaining = exp_ratio(-x)
    by_log_a = (factors - model.b)[:, None, :2] * (np.exp(-x) - remaining)
    gradient = np.concatenate(np.broadcast_arrays(by_log_a, 1 - remaining), axis=-1)
    return np.sqrt(np.sum(gradient @ covariance[np.ix_(_DRIFTS, _DRIFTS)] * gradient, axis=-1))


def benchmark_maturity(split: pd.DataFrame) -> float:
    """The maturity nearest ten years."""
    return float(min(split["maturity"].unique(), key=lambda years: abs(years - _BENCHMARK_YEARS)))


def describe_uncertainty(split: pd.DataFrame) -> str:
    """A few sentences on the last date's split, at the maturity nearest ten years."""
    first, last = split["date"].iloc[[0, -1]]
    row = split[split["maturity"] == benchmark_maturity(split)].iloc[-1]
    figures = (
        f"On {last:%Y-%m-%d} the {row['maturity']:g}-year zero rate of {row['zero_rate']:.2f}% "
        f"splits into expected short rates of {row['expected_short_rate']:.2f}% and a term premium "
        f"of {row['term_premium']:.2f}, with a standard error of {row['std_err']:.2f} points."
    )
    if first > last - pd.DateOffset(years=_SHORT_HISTORY_YEARS):
        return (
            f"{figures} Do not rely on this split: under {_SHORT_HISTORY_YEARS} years of yields "
            "cannot show where rates settle, and the true error is larger than that."
        )
    return (
        f"{figures} The split is an estimate, and no market price: it assumes that rates return "
        "to their average in this history, and the true error is larger than the one stated."
    )
