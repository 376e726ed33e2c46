"""Whether a fit's assumptions hold, and whether the data show mean reversion at all."""

from math import erfc, factorial, sqrt

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from vasicek.estimation.fit_result import Fit, with_series
from vasicek.numerics.arrays import Bools, Floats
from vasicek.series import Rates
from vasicek.series.batch import Batch

SIGNIFICANCE = 0.05
_MOST_LAGS = 10

# What each test says when it rejects, and when it does not.
_VERDICTS = {
    "unit_root": (
        "Allowing for momentum, the data show mean reversion: a random walk is rejected.",
        "The data cannot tell mean reversion from a random walk, so a and b may be noise.",
    ),
    "autocorrelation": (
        "Errors are autocorrelated: moves come in runs or reversals that the model misses.",
        "No sign of autocorrelation in the errors.",
    ),
    "normality": (
        "Errors are not normal: the model misjudges the chance of large moves.",
        "No sign that the errors are not normal.",
    ),
    "changing_variance": (
        "Volatility changes over time, so the model's intervals will not suit every period.",
        "No sign of changing volatility.",
    ),
}


def diagnose(rates: Rates, fit: Fit) -> pd.DataFrame:
    """Test a fit's window and its standardised one-step errors.

    The tests are the augmented Dickey-Fuller, Ljung-Box, Jarque-Bera and Engle's. CKLS adds the
    likelihood ratios of γ = 0 and γ = ½. One that the data are too few or too flat for is left out.

    Args:
        rates: The series that was fitted. Any other is an error.
        fit: The fit. `fit.diagnose()` is the same call.

    Returns:
        A row for each test: `test, statistic, p_value, verdict`.

    Example:
        >>> vasicek.diagnose(rates, vasicek.fit(rates))["test"].tolist()
        ['unit_root', 'autocorrelation', 'normality', 'changing_variance']
    """
    fit = with_series(fit, rates)
    window, errors = fit.window, fit.standardised_residuals.to_numpy()
    lags, verdicts = max(2, min(_MOST_LAGS, len(errors) // 10 * 2)), dict(_VERDICTS)
    with np.errstate(all="ignore"):
        tau = dickey_fuller(window.values, window.is_step)
        results = {"unit_root": (tau, _dickey_fuller_p(tau))}
        for name, statistic, freedom in (
            ("autocorrelation", _ljung_box(errors, lags), lags),
            ("normality", _jarque_bera(errors), 2),
            ("changing_variance", _engle(errors, lags), lags),
        ):
            results[name] = (statistic, _chi_square_p(statistic, freedom))
        for name, (claim, ratio) in fit.process.likelihood_ratios(Batch.whole(window)).items():
            results[name] = (ratio, erfc(sqrt(ratio / 2)))
            verdicts[name] = (f"The data reject {claim}.", f"The data do not reject {claim}.")
    rows = [
        (name, statistic, p, verdicts[name][int(p >= SIGNIFICANCE)])
        for name, (statistic, p) in results.items()
        if np.isfinite(statistic)
    ]
    return pd.DataFrame(rows, columns=["test", "statistic", "p_value", "verdict"])


def dickey_fuller(values: Floats, is_step: Bools) -> float:
    """The augmented test's statistic, with a constant and the number of lags chosen by AIC."""
    changes = np.where(is_step, np.diff(values), np.nan)

    def table(lags: int) -> Floats:
        """Columns: the level, the lagged changes, then the change; centred for the constant."""
        lagged = sliding_window_view(changes, lags + 1)
        rows = np.column_stack(
            [values[lags:-1], lagged[:, -2::-1] if lags else lagged[:, :0], lagged[:, -1]]
        )
        rows = rows[~np.isnan(rows).any(axis=1)]
        return rows - rows.sum(axis=0) / max(len(rows), 1)

    most = max(0, min(int(np.ceil(12 * (len(values) / 100) ** 0.25)), len(changes) // 4 - 1))
    rows = table(most)
    gram, count = rows.T @ rows, len(rows)
    if count <= most + 2:
        return np.nan
    explained = [
        gram[-1, :k] @ np.linalg.lstsq(gram[:k, :k], gram[-1, :k])[0] for k in range(1, most + 2)
    ]
    aic = count * np.log(np.maximum(gram[-1, -1] - explained, 1e-300)) + 2 * np.arange(most + 1)

    rows = table(int(np.argmin(aic)))
    inputs, change = rows[:, :-1], rows[:, -1]
    inverse = np.linalg.pinv(inputs.T @ inputs)
    coefficients = inverse @ (inputs.T @ change)
    variance = np.sum((change - inputs @ coefficients) ** 2) / (len(rows) - rows.shape[1])
    return float(coefficients[0] / np.sqrt(variance * inverse[0, 0]))


def _dickey_fuller_p(tau: float) -> float:
    """MacKinnon's (1994) approximation, with the coefficients that statsmodels tabulates."""
    if tau <= -1.61:
        z = np.polyval([0.038269, 1.4412, 2.1659], max(tau, -18.83))
    else:
        z = np.polyval([-0.010368, -0.12745, 0.93202, 1.7339], min(tau, 2.74))
    return erfc(-z / sqrt(2)) / 2


def _chi_square_p(statistic: float, freedom: int) -> float:
    """For even degrees of freedom. Importing SciPy for this would take longer than the fit."""
    half = np.float64(statistic) / 2
    return float(np.exp(-half) * sum(half**k / factorial(k) for k in range(freedom // 2)))


def _ljung_box(errors: Floats, lags: int) -> float:
    centred, count = errors - errors.mean(), len(errors)
    terms = ((centred[k:] @ centred[:-k]) ** 2 / (count - k) for k in range(1, lags + 1))
    return float(count * (count + 2) * sum(terms) / (centred @ centred) ** 2)


def _jarque_bera(errors: Floats) -> float:
    z = (errors - errors.mean()) / errors.std()
    skewness, kurtosis = np.mean(z * z * z), np.mean((z * z) ** 2)
    return float(len(z) / 6 * (skewness**2 + (kurtosis - 3) ** 2 / 4))


def _engle(errors: Floats, lags: int) -> float:
    squares = sliding_window_view(errors**2, lags + 1)
    squares = squares - squares.mean(axis=0)
    gram = squares.T @ squares
    explained = gram[-1, :-1] @ np.linalg.lstsq(gram[:-1, :-1], gram[-1, :-1])[0]
    return float(len(squares) * explained / gram[-1, -1])
