"""`vasicek curve`"""

from collections.abc import Iterator, Sequence

import click

from flows.cli.curve_output import curve_records, print_curves
from flows.cli.help import command
from flows.cli.options import COMMON_SOURCES, SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import note, print_json, show_credits, warn
from flows.runtime import call_flow, prefect_session
from schemas.settings import OPERATION, Settings
from tasks.inputs.sources import plan
from tasks.store.marks import Marks
from vasicek.curves.calibration import describe_unidentified, other_notes
from vasicek.models import model_class
from vasicek.sources import Reading

_YEARS = click.FloatRange(0, 100, min_open=True)


@command("--sample --start 2015-01-01", common=(*COMMON_SOURCES, "start", "as_of", "as_json"))
@with_settings(*SOURCE_OPTIONS, "max_rate", "model", "interpolation", *OPERATION)
@click.option(
    "--short-maturity",
    type=_YEARS,
    default=0.25,
    show_default=True,
    metavar="YEARS",
    help="The yield that gives a one-factor model its short rate.",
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
    help="Score the interpolation methods on the last one-factor zero curve, here and overall.",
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
    """Build the market curve, and fit three factors and one to the whole period given."""
    if degree and interpolate_at is None:
        raise click.UsageError("--degree belongs to --interpolate-at. Give that too.")
    # Without a source, fail before the seconds that a server takes to start.
    plan(settings)
    with prefect_session("flows.curve"):
        from flows.curve import curve as flow

        outcome, problem = call_flow(
            flow, settings, short_maturity, min_maturity, interpolate_at, list(degree) or None
        )
    if as_json:
        print_json(curve_records(outcome.tables))
    else:
        print_curves(outcome.tables)
    warn(Marks.of(outcome.tables).warnings())
    left_out = [model for model in settings.model if not model_class(model).has_bond_price()]
    warn(f"{model} is left out, as it has no closed-form bond price." for model in left_out)
    warn(_reading_warnings(outcome.readings, settings))
    warn(outcome.warnings)
    if (fits := outcome.tables.get("curve_fits")) is not None:
        warn(other_notes(fits["notes"]))
        for name, own in fits.groupby("curve", sort=False):
            if loose := describe_unidentified(own):
                warn([loose if len(own) == len(fits) else f"{name}: {loose}"])
    show_credits(reading.source for reading in outcome.readings)
    if problem:
        raise problem
    note(
        f"The results are in {settings.db}. See the views latest_market_curve, "
        "latest_three_factor_fit and latest_curve_fit."
    )


def _reading_warnings(readings: Sequence[Reading], settings: Settings) -> Iterator[str]:
    names = [reading.name for reading in readings]
    if unknown := [
        name for name in settings.maturity if {name, settings.new_name(name)}.isdisjoint(names)
    ]:
        yield f"--maturity names {', '.join(unknown)}, but no such column was read."
    if unused := [reading.name for reading in readings if reading.terms.maturity is None]:
        yield f"Left out for want of a maturity: {', '.join(unused)}. Give one with --maturity."
    found = [warning for reading in readings for warning in reading.warnings]
    # A hole in one maturity is no trouble to a curve, and its marks tell of stale ones.
    yield from (warning.message for warning in found if warning.kind not in ("hole", "stale"))
