"""`vasicek backtest`"""

from datetime import datetime
from pathlib import Path

import click

from flows.cli.help import command
from flows.cli.options import COMMON_SOURCES, DATE, SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import (
    explain,
    note,
    print_json,
    print_table,
    print_warnings,
    say,
    show_credits,
    warn,
)
from flows.cli.progress import progress_bar
from flows.runtime import call_flow, prefect_session
from schemas.records import Tables
from schemas.settings import OPERATION, SELECTION, Settings
from tasks.store.results import stored_labels
from vasicek.forecasters import FORECASTERS
from vasicek.sources.terms import labelled

_SHOWN = {
    **{"forecaster": "", "horizon": "", "n": "", "rmse": ".3f", "rmse_ratio": ".3f", "dm_p": ".3f"},
    **{"mae": ".3f", "bias": ".3f", "crps": ".3f", "coverage_90": ".1%"},
    **{"below_90": ".1%", "above_90": ".1%", "width_90": ".2f"},
}
_LEGEND = (
    "horizon is the number of observations ahead, and n the number of past forecasts scored.",
    "rmse_ratio is the forecaster's RMSE divided by that of assuming no change, so below 1 is "
    "better. A dm_p below 0.05 means that the difference is unlikely to be luck (Diebold-Mariano "
    "test).",
    "crps scores the whole forecast distribution, and lower is better.",
    "coverage_90 is the share of outcomes inside the 90% interval. below_90 and above_90 are the "
    "shares that fell below and above it, ideally 5% each.",
)


def _horizons(
    context: click.Context, option: click.Parameter, text: str | None
) -> list[int] | None:
    count: click.ParamType = click.IntRange(min=1)
    return [count.convert(part, option, context) for part in text.split(",")] if text else None


@command(
    "--sample --column DGS3MO --forecaster combined --from 2015-01-01",
    common=(*COMMON_SOURCES, "column", "first", "forecaster", "as_json"),
)
@with_settings(*SOURCE_OPTIONS, "max_rate", *SELECTION, *OPERATION)
@click.option(
    "--from",
    "first",
    type=DATE,
    metavar="DATE",
    help="The first origin (the date a forecast is made).",
)
@click.option(
    "--every",
    type=click.IntRange(min=1),
    metavar="N",
    help="Observations between one origin and the next. [default: a week's]",
)
@click.option(
    "--horizons",
    callback=_horizons,
    metavar="N,N",
    help="How far to forecast, in observations. [default: 1, 3, 6 and 12 months]",
)
@click.option(
    "--forecaster",
    multiple=True,
    type=click.Choice(list(FORECASTERS)),
    help="A forecaster to score. Repeatable. [default: all but three_factor]",
)
@click.option("--by-period", is_flag=True, help="Print each decade's scores too.")
@click.option(
    "--forecasts-out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write every forecast, with its outcome, to this CSV file.",
)
@json_option
def backtest(
    settings: Settings,
    first: datetime | None,
    every: int | None,
    horizons: list[int] | None,
    forecaster: tuple[str, ...],
    by_period: bool,
    forecasts_out: Path | None,
    as_json: bool,
) -> None:
    """Forecast from past dates with the data known then, and score against the outcomes."""
    with prefect_session("flows.backtest"), progress_bar("Backtest"):
        from flows.backtest import backtest as flow

        origin = first.date() if first else None
        tables, problem = call_flow(
            flow, settings, origin, every, horizons, list(forecaster) or None, forecasts_out
        )
    _print(tables, by_period, as_json)
    show_credits(tables["run_series"]["source"].dropna())
    if problem:
        raise problem
    note(f"The scores are in {settings.db}, in the view latest_backtest.")


def _print(tables: Tables, by_period: bool, as_json: bool) -> None:
    scores = tables["backtest_scores"]
    scores = scores if by_period else scores[scores["period"] == "all"]
    if as_json:
        print_json(scores)
    else:
        labels = stored_labels(tables["run_series"])
        for (series, period), rows in scores.groupby(["series", "period"], sort=False):
            span = f"{rows['first_origin'].min():%Y-%m-%d} to {rows['last_origin'].max():%Y-%m-%d}"
            when = "" if period == "all" else f", {period}"
            say(f"{labelled(series, labels)}{when}: forecasts made from {span}", bold=True)
            print_table(rows[list(_SHOWN)], _SHOWN)
            say()
        explain(*_LEGEND)
    print_warnings(tables["warnings"])
    warn(tables["run_series"].query("status == 'skipped'").get("message", ()))
