"""`vasicek curve`"""

from collections.abc import Iterator, Sequence
from typing import Any

import click
import pandas as pd

from flows.cli.options import SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import note, print_json, print_table, say, show_credits, warn
from flows.runtime import call_flow, prefect_session
from schemas.records import Tables
from schemas.settings import OPERATION, Settings
from tasks.sources import plan
from vasicek.models import model_class
from vasicek.results.display import period
from vasicek.sources import Reading

_PARAMETERS = ("a", "b", "sigma")
_DETAILS = {
    "errors": "curve_errors",
    "curve": "curve_points",
    "interpolation": "curve_interpolations",
}
_FIT = {"model": "", "n_days": "", "a": ".5f", "b": ".4f", "sigma": ".4f", "rmse": ".4f"}
_CURVE = {
    **{"maturity": "g", "observed": ".2f", "par_rate": ".3f", "zero_rate": ".3f"},
    **{"forward_rate": ".3f", "discount_factor": ".5f", "bias": ".3f", "rmse": ".3f"},
}
_INTERPOLATION = {
    **{"method": "", "degree": "", "interpolated": ".6f", "exact": ".6f", "error": ".2e"},
    **{"worst_error": ".2e", "worst_at": ".2f"},
}
_YEARS = click.FloatRange(0, 100, min_open=True)


@click.command()
@with_settings(*SOURCE_OPTIONS, "max_rate", "maturity", "model", *OPERATION)
@click.option(
    "--short-maturity",
    type=_YEARS,
    default=0.25,
    show_default=True,
    metavar="YEARS",
    help="The yield that gives each day's short rate.",
)
@click.option(
    "--min-maturity",
    type=_YEARS,
    default=0.5,
    show_default=True,
    metavar="YEARS",
    help="The shortest maturity to fit.",
)
@click.option(
    "--interpolate-at",
    type=_YEARS,
    metavar="YEARS",
    help="Score the interpolation methods on the last zero curve, here and over its whole range.",
)
@click.option(
    "--degree",
    type=click.IntRange(min=0),
    multiple=True,
    metavar="N",
    help="A least-squares degree for --interpolate-at. Repeatable. [default: 4 and 6]",
)
@json_option
def curve(
    settings: Settings,
    short_maturity: float,
    min_maturity: float,
    interpolate_at: float | None,
    degree: tuple[int, ...],
    as_json: bool,
) -> None:
    """Calibrate each model to the yield curve over the whole period given."""
    if degree and interpolate_at is None:
        raise click.UsageError("--degree belongs to --interpolate-at. Give that too.")
    # Without a source, fail before the seconds that a server takes to start.
    plan(settings)
    with prefect_session("flows.curve"):
        from flows.curve import curve as flow

        outcome, problem = call_flow(
            flow, settings, short_maturity, min_maturity, interpolate_at, list(degree) or None
        )
    fits = outcome.tables["curve_fits"].rename(columns=lambda n: n.removeprefix("risk_neutral_"))
    if as_json:
        print_json(_with_details(fit, outcome.tables) for fit in fits.to_dict("records"))
    else:
        for name, own in fits.groupby("curve", sort=False):
            _print(own, outcome.tables, f" of the {name} curve" if len(own) < len(fits) else "")
    left_out = [model for model in settings.model if not model_class(model).has_bond_price()]
    warn(f"{model} is left out, as it has no closed-form bond price." for model in left_out)
    warn(_reading_warnings(outcome.readings, settings))
    warn(line for notes in fits["notes"].dropna() for line in notes.splitlines())
    show_credits(reading.source for reading in outcome.readings)
    if problem:
        raise problem
    note(f"The fits are in {settings.db}, in the views latest_curve_fit and latest_curve.")


def _rows(tables: Tables, table: str, curve: str, model: str) -> pd.DataFrame:
    rows = tables[table]
    return rows[(rows["curve"] == curve) & (rows["model"] == model)].drop(
        columns=["curve", "model"]
    )


def _with_details(fit: dict[str, Any], tables: Tables) -> dict[str, Any]:
    return fit | {
        key: _rows(tables, table, fit["curve"], fit["model"]).to_dict("records")
        for key, table in _DETAILS.items()
        if table in tables
    }


def _print(fits: pd.DataFrame, tables: Tables, whose: str) -> None:
    first = fits.iloc[0]
    span = period(first["first_date"], first["last_date"])
    say(
        f"Risk-neutral parameters{whose}, {span}, short rate from {first['short_series']}",
        bold=True,
    )
    loose = [
        ", ".join(name for name in _PARAMETERS if not fit[f"{name}_identified"]) or None
        for fit in fits.to_dict("records")
    ]
    print_table(fits[list(_FIT)].assign(not_identified=loose), _FIT)
    for fit in fits.itertuples():
        say()
        day = f"{fit.last_date:%Y-%m-%d}, from a short rate of {fit.short_rate:.3f}"
        say(f"{fit.model} on {day}; bias and rmse are over all days", bold=True)
        errors = _rows(tables, "curve_errors", fit.curve, fit.model)
        points = _rows(tables, "curve_points", fit.curve, fit.model).merge(
            errors, how="left", on="maturity"
        )
        print_table(points[list(_CURVE)], _CURVE)
        if "curve_interpolations" in tables:
            scores = _rows(tables, "curve_interpolations", fit.curve, fit.model)
            say()
            say(f"Its zero yield interpolated at {scores['maturity'].iloc[0]:g} years", bold=True)
            print_table(scores[list(_INTERPOLATION)], _INTERPOLATION)


def _reading_warnings(readings: Sequence[Reading], settings: Settings) -> Iterator[str]:
    names = [reading.name for reading in readings]
    if unknown := [
        name for name in settings.maturity if {name, settings.new_name(name)}.isdisjoint(names)
    ]:
        yield f"--maturity names {', '.join(unknown)}, but no such column was read."
    if unused := [reading.name for reading in readings if reading.terms.maturity is None]:
        yield f"Left out for want of a maturity: {', '.join(unused)}. Give one with --maturity."
    found = [warning for reading in readings for warning in reading.warnings]
    # A hole in one maturity is no trouble to a curve, and an old file is stale in all of them.
    yield from (warning.message for warning in found if warning.kind not in ("hole", "stale"))
    yield from [warning.message for warning in found if warning.kind == "stale"][:1]
