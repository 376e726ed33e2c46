"""A fit in a table and a few sentences, for a notebook and for `vasicek fit` alike."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import isfinite
from typing import TYPE_CHECKING

import pandas as pd

from vasicek.estimation.robust import normal_interval
from vasicek.results.display import Summary, period

if TYPE_CHECKING:
    from vasicek.estimation.fit_result import Fit

_MEANINGS = {
    "a": "reversion per year",
    "b": "long-run level, %",
    "sigma": "volatility",
    "gamma": "volatility exponent",
}


def in_brief(fit: Fit) -> Summary:
    span = period(fit.train_start, fit.train_end)
    title = f"{fit.series}: {fit.model} by {fit.estimator}, {fit.n:,} observations, {span}"
    notes = [] if fit.valid else [f"Not a valid fit: {fit.reason}."]
    if fit.params.isna().all():
        return Summary(title, pd.DataFrame(), tuple(notes))
    if fit.data is None:
        label, errors = "classical SE", fit.classical_std_err
    else:
        label, errors = "robust SE", fit.std_err
    interval = normal_interval(fit.params, errors, 0.05).add_suffix(" 95%")
    columns = {"estimate": fit.params, label: errors, **interval}
    table = pd.DataFrame(columns).rename_axis("parameter").reset_index()
    if fit.valid and len(idle := fit.params.index[fit.classical_std_err.isna()]):
        notes.append(
            f"The likelihood does not depend on {', '.join(idle)}, which stays at its default but "
            "counts in AIC. If it is a constant, make it a plain class attribute."
        )
    if fit.valid and isfinite(fit.half_life):
        notes.append(f"Half-life {fit.half_life:.2f} years.")
    return Summary(title, table, tuple(notes), dict.fromkeys([*table, "classical SE"], ".4f"))


def in_full(fit: Fit, checks: pd.DataFrame) -> Summary:
    brief = in_brief(fit)
    if brief.table.empty:
        return brief
    table = brief.table.assign(
        **{"classical SE": fit.classical_std_err.to_numpy()},
        meaning=brief.table["parameter"].map(_MEANINGS),
    )
    return replace(brief, table=table, notes=(*brief.notes, *_remarks(fit), *_verdicts(checks)))


def in_a_row(fit: Fit) -> Summary:
    row = {"series": fit.series, "model": fit.model, "n": fit.n, **fit.params}
    invalid = f"The {fit.model} fit of {fit.series} is not valid: {fit.reason}."
    table = pd.DataFrame([row | {"half_life": fit.half_life, "aic": fit.aic, "valid": fit.valid}])
    formats = {"half_life": ".2f", "aic": ".1f"}
    return Summary(f"Fits by {fit.estimator}", table, () if fit.valid else (invalid,), formats)


def _remarks(fit: Fit) -> Iterator[str]:
    if isfinite(fit.a_corrected) and fit.a_corrected != fit.a:
        doubt = ", so this model alone is no evidence of reversion" if fit.a_corrected <= 0 else ""
        yield f"Less its small-sample bias, a is {fit.a_corrected:.4f}{doubt}."
    if isfinite(fit.log_likelihood):
        yield (
            f"Log-likelihood {fit.log_likelihood:.2f}, AIC {fit.aic:.2f}, BIC {fit.bic:.2f}, "
            f"dt = {fit.dt:.4g} years."
        )
        beside = (
            "" if fit.data is None else f", against {fit.no_change_r_squared:.6f} for no change"
        )
        yield f"R² one step ahead is {fit.r_squared:.6f}{beside}."
    if fit.feller is not None:
        holds, fails = "holds: the rate stays above zero", "fails: the rate can touch zero"
        yield f"The Feller condition {holds if fit.feller else fails}."


def _verdicts(checks: pd.DataFrame) -> Iterator[str]:
    for check in checks.itertuples():
        p_value = "p < 0.001" if check.p_value < 0.001 else f"p = {check.p_value:.3f}"
        yield f"{check.verdict} ({check.test.replace('_', ' ')} test, {p_value})"
