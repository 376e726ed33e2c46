"""`vasicek fit`"""

from collections.abc import Iterator
from dataclasses import asdict
from math import isfinite

import click
import pandas as pd

from flows.cli.options import SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import cell, close_reading, print_json, say
from schemas.settings import Settings
from tasks.sources import prepare_all, read_all
from vasicek.errors import DataError
from vasicek.estimation import fitting
from vasicek.estimation.diagnostics import diagnose
from vasicek.estimation.fitting import Fit


@click.command()
@with_settings(*SOURCE_OPTIONS, "model", "estimator")
@json_option
def fit(settings: Settings, as_json: bool) -> None:
    """Fit each series over its whole period, by default with Vasicek's model."""
    inputs, prepared = prepare_all(read_all(settings), settings)
    records = []
    for series in prepared:
        for model in settings.chosen_models:
            found = fitting.fit(series, model, settings.estimator)
            try:
                checks = diagnose(series, found) if isfinite(found.b) else pd.DataFrame()
            except DataError as error:
                inputs.failures[series.name] = str(error)
                continue
            records.append(asdict(found) | {"diagnostics": checks.to_dict("records")})
            if not as_json:
                say(f"{found.series}: {found.model} by {found.estimator}", bold=True)
                say("\n".join(_describe(found, checks)) + "\n")
    if as_json:
        print_json(records)
    close_reading(inputs)


def _describe(found: Fit, checks: pd.DataFrame) -> Iterator[str]:
    period = f"{found.train_start:%Y-%m-%d} to {found.train_end:%Y-%m-%d}"
    yield f"  {found.n:,} observations, {period}, dt = {found.dt:.4g} years"
    if not found.valid:
        yield f"  Not a valid fit: {found.reason}."
    if not isfinite(found.a):
        return
    for name, meaning in (
        ("a", "reversion per year"),
        ("b", "long-run level, %"),
        ("sigma", "volatility"),
    ):
        value, error = cell(getattr(found, name), ".4f"), cell(getattr(found, f"se_{name}"), ".4f")
        yield f"  {name:<6}{value:>10}  (standard error {error})  {meaning}"
    if found.valid:
        yield f"  Half-life {found.half_life:.2f} years."
    if found.a_corrected != found.a:
        doubt = (
            ", so this model alone is no evidence of reversion" if found.a_corrected <= 0 else ""
        )
        yield f"  Less its small-sample bias, a is {found.a_corrected:.4f}{doubt}."
    scores = [cell(value, ".2f") for value in (found.log_likelihood, found.aic, found.bic)]
    yield "  Log-likelihood {}, AIC {}, BIC {}, R² {}".format(*scores, cell(found.r_squared, ".6f"))
    if found.feller is not None:
        verdict = (
            "holds: the rate stays above zero" if found.feller else "fails: the rate can touch zero"
        )
        yield f"  The Feller condition {verdict}."
    for check in checks.itertuples():
        p_value = "p < 0.001" if check.p_value < 0.001 else f"p = {check.p_value:.3f}"
        yield f"  {check.verdict} ({check.test.replace('_', ' ')} test, {p_value})"
