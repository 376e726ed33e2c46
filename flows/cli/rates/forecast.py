"""`vasicek forecast`"""

import os
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial

import click
import pandas as pd

from flows.cli.forecast_output import (
    LEGEND,
    MARKED,
    MOST_IN_FULL,
    forecast_records,
    is_worth_a_line,
    print_answers,
    print_horizons,
)
from flows.cli.help import command
from flows.cli.options import COMMON_SOURCES, SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import (
    cell,
    close_reading,
    explain,
    labels_read,
    print_json,
    say,
    warn,
)
from schemas.records import Inputs, Tables
from schemas.settings import Settings
from tasks.inputs.checking import checked_rates, set_aside
from tasks.inputs.preparing import prepare_reading, with_warning
from tasks.inputs.sources import read_with_curves
from tasks.rows import outlook
from tasks.rows.flaws import mark_forecast
from tasks.rows.series import merge
from tasks.store.marks import Marks
from vasicek.errors import DataError
from vasicek.forecasters import History
from vasicek.forecasters.horizons import STANDARD_MONTHS
from vasicek.forecasting.forecast_result import Forecast
from vasicek.forecasting.onward import forecast_combined
from vasicek.options import naming_flags
from vasicek.sources import Reading
from vasicek.sources.terms import labelled


@command(
    "--sample",
    "--market us --column SOFR",
    common=(*COMMON_SOURCES, "column", "months", "as_of", "as_json"),
)
@with_settings(*SOURCE_OPTIONS, "max_rate")
@click.option(
    "--months",
    type=click.Choice(STANDARD_MONTHS),
    help="List every series this far ahead. [default: 3, or all four for one or two series]",
)
@json_option
def forecast(settings: Settings, months: int | None, as_json: bool) -> None:
    """Print the daily run's forecasts and their backtest, with no Prefect and no database."""
    # --strict applies to the forecasts' marks, as in a daily run.
    lenient = settings.model_copy(update={"strict": False})
    inputs = checked_rates(read_with_curves(settings), lenient, needs_history=False)
    inputs, tables = _forecast_all(inputs, settings)
    marks = Marks.of(tables)
    rows, labels = outlook.described(tables["outlook"], marks), labels_read(inputs)
    if as_json:
        print_json(forecast_records(outlook.nearest(rows, months) if months else rows, labels))
    else:
        _print(rows, labels, months)
    warn(marks.warnings())
    close_reading(inputs)


def _forecast_all(inputs: Inputs, settings: Settings) -> tuple[Inputs, Tables]:
    """The inputs, with the remarks on each forecast and any failures, and the rows to show."""
    readings, parts, errors = [], [], {}
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        answers = pool.map(partial(_forecast_one, inputs, settings), inputs.readings)
        for reading, answer in zip(inputs.readings, answers, strict=True):
            if isinstance(answer, DataError):
                errors[reading] = answer
            else:
                readings.append(answer[0])
                parts.append(answer[1])
    return set_aside(replace(inputs, readings=tuple(readings)), errors, settings), merge(parts)


@naming_flags
def _forecast_one(
    inputs: Inputs, settings: Settings, reading: Reading
) -> tuple[Reading, Tables] | DataError:
    curve = inputs.curve_of(reading)
    try:
        series = prepare_reading(reading, settings)
        history = History.of(series, curve.yields, maturities=curve.maturities)
        found = forecast_combined(history, curve.yields, series.frequency.per_year)
        flaws = mark_forecast(found, reading, curve, settings)
    except DataError as error:
        return error
    remarked = _with_remarks(reading, found, len(inputs.readings))
    return remarked, flaws | {"outlook": outlook.rows_of(found)}


def _with_remarks(reading: Reading, found: Forecast, series_count: int) -> Reading:
    """And without the warning that it is stale, which its mark gives."""
    reading = replace(reading, warnings=tuple(w for w in reading.warnings if w.kind != "stale"))
    for note in outlook.remarks(found):
        if is_worth_a_line(note, series_count):
            reading = with_warning(reading, "forecast", note)
    return reading


def _print(rows: pd.DataFrame, labels: dict[str, str], months: int | None) -> None:
    by_series = rows.groupby("series", sort=False)
    if months or len(by_series) > MOST_IN_FULL:
        say(f"{len(by_series):,} series, to {cell(rows['origin_date'].max())}\n", bold=True)
        print_answers(outlook.nearest(rows, months or outlook.USUAL_MONTHS), labels)
        say()
    else:
        for name, own in by_series:
            latest = f"{own['last_rate'].iloc[0]:z.2f}% on {cell(own['origin_date'].iloc[0])}"
            say(f"{labelled(name, labels)}: {latest}", bold=True)
            print_horizons(own)
            say()
    explain(*LEGEND, *[MARKED] * bool(rows["flaws"].any()))
