"""`vasicek simulate`"""

from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np
import pandas as pd

from flows.cli.help import command
from flows.cli.options import COMMON_SOURCES, SOURCE_OPTIONS, json_option, with_settings
from flows.cli.output import (
    close_reading,
    explain,
    labels_read,
    note,
    print_json,
    print_table,
    say,
    warn,
)
from schemas.settings import Settings
from tasks.inputs.preparing import prepare_all
from tasks.inputs.sources import read_all
from vasicek.errors import SettingError
from vasicek.estimation.fitting import fit_series
from vasicek.models import Diffusion, Vasicek, model_class, simulation
from vasicek.models.simulation import Scheme, Simulation
from vasicek.sources.terms import labelled

_ROWS_SHOWN = 12
MOST_ROWS_WRITTEN = 500_000_000
MOST_JSON_STEPS = 100_000


@command(
    "--sample --column DGS1 --above 2",
    "--a 0.5 --b 4 --sigma 0.5 --r0 2",
    common=(*COMMON_SOURCES, "column", "model", "paths", "steps", "out", "as_json"),
)
@with_settings(*SOURCE_OPTIONS, "max_rate", "model", "estimator", "seed")
@click.option("--a", type=float, help="Speed of mean reversion, per year.")
@click.option("--b", type=float, help="Long-run level, percent.")
@click.option("--sigma", type=float, help="Volatility, for rates in percent.")
@click.option("--gamma", type=float, help="For ckls: the exponent of the rate in the volatility.")
@click.option("--r0", "--rate", "rate", type=float, help="The starting rate. [default: the latest]")
@click.option("--paths", type=int, default=10_000, show_default=True, help="Number of paths.")
@click.option("--steps", type=int, help="Number of steps. [default: one year]")
@click.option(
    "--scheme",
    type=click.Choice(["exact", "euler"]),
    help="How each step is drawn. [default: exact]",
)
@click.option(
    "--antithetic/--no-antithetic",
    default=None,
    help="Pair each path with its mirror image. [default: where valid]",
)
@click.option(
    "--above", type=float, metavar="LEVEL", help="Give the chance of being above this rate."
)
@click.option(
    "--out",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Write every path to a .csv or .parquet file.",
)
@json_option
def simulate(
    settings: Settings,
    a: float | None,
    b: float | None,
    sigma: float | None,
    gamma: float | None,
    rate: float | None,
    paths: int,
    steps: int | None,
    scheme: Scheme | None,
    antithetic: bool | None,
    above: float | None,
    out: Path | None,
    as_json: bool,
) -> None:
    """Simulate from the fit of one series, or from --a, --b, --sigma and --r0."""
    if len(settings.chosen_models) > 1:
        raise SettingError("A simulation takes one model. Give --model once.")
    flags = {"a": a, "b": b, "sigma": sigma, "gamma": gamma}
    if values := {name: value for name, value in flags.items() if value is not None}:
        process, latest = _given(settings.chosen_models[0], values, rate)
        dt, series = settings.dt or 1 / 252, None
    else:
        process, latest, dt, series = _fitted(settings)
    found = simulation.simulate(
        process,
        latest if rate is None else rate,
        steps=simulation.steps_a_year(dt) if steps is None else steps,
        dt=dt,
        paths=paths,
        scheme=scheme,
        antithetic=antithetic,
        seed=settings.seed,
    )
    _check_output_size(found, out, as_json)
    warn(found.warnings)
    if out:
        from tasks.store.export import check_format, export_frames

        export_frames(_scenarios(found), out, check_format(out))
        note(f"Wrote {paths:,} paths to {out}.")
    if as_json:
        print_json(found.summary(above=above))
    else:
        _print(found, above, series)


def _check_output_size(found: Simulation, out: Path | None, as_json: bool) -> None:
    rows = found.paths * (found.steps + 1)
    if out and rows > MOST_ROWS_WRITTEN:
        raise SettingError(
            f"{out} would have {rows:,} rows, over the limit of {MOST_ROWS_WRITTEN:,}. Give fewer "
            "--paths or --steps, or leave out --out for the summary alone."
        )
    if as_json and found.steps > MOST_JSON_STEPS:
        raise SettingError(
            f"--json prints every step, and {found.steps:,} are over the limit of "
            f"{MOST_JSON_STEPS:,}. Give fewer --steps, or leave out --json."
        )


def _given(model: str, values: dict[str, float], rate: float | None) -> tuple[Diffusion, float]:
    kind = model_class(model)
    if unknown := values.keys() - set(kind.parameter_names()):
        raise SettingError(f"{model} has no --{min(unknown)}. Leave it out, or change --model.")
    if rate is None or len(values) < len(kind.parameter_names()):
        flags = ", ".join(f"--{name}" for name in kind.parameter_names())
        raise SettingError(f"Given parameters need all of {flags} and --r0.")
    return kind.from_parameters(values), rate


def _fitted(settings: Settings) -> tuple[Diffusion, float, float, str]:
    """The fitted model, the latest rate, the time step, and the series as it is shown."""
    inputs, prepared = prepare_all(read_all(settings), settings)
    close_reading(inputs)
    if len(prepared) > 1:
        names = ", ".join(series.name for series in prepared[:20])
        raise SettingError(f"A simulation takes one series. Choose it with --column: {names}.")
    found = fit_series(prepared[0], settings.chosen_models[0], settings.estimator)
    process = found.process
    if not found.valid:
        warn([f"The fit of {found.series} is not valid: {found.reason}."])
    return (
        process,
        prepared[0].values[-1],
        found.dt,
        labelled(prepared[0].name, labels_read(inputs)),
    )


def _scenarios(found: Simulation) -> Iterator[pd.DataFrame]:
    first, step = 1, np.arange(found.steps + 1, dtype=np.int32)
    for chunk in found.chunks():
        for paths in np.array_split(chunk, min(len(chunk), -(-chunk.size // 500_000))):
            number = np.repeat(np.arange(first, first + len(paths), dtype=np.int32), len(step))
            steps = np.tile(step, len(paths))
            yield pd.DataFrame(
                {"path": number, "step": steps, "years": steps * found.dt, "rate": paths.ravel()}
            )
            first += len(paths)


def _print(found: Simulation, above: float | None, series: str | None) -> None:
    model, design = found.describe()
    say(f"{series}: {model}" if series else model, bold=True)
    say(f"{design}\n")
    shown = found.spaced_steps(_ROWS_SHOWN)
    summary = found.summary(above=above, at=shown, percentiles=(1, 5, 50, 95, 99))
    chances = {name: ".2%" for name in summary if name.startswith("prob")}
    print_table(
        summary.drop(columns="prob_ever_negative"),
        dict.fromkeys(summary, ".3f") | chances | {"mean": ".4f", "mc_error": ".5f"},
    )
    say(f"\nChance of a negative rate at any step: {summary['prob_ever_negative'].iloc[-1]:.2%}.")
    if above is not None:
        say(f"Chance of ending above {above:g}%: {summary['prob_above'].iloc[-1]:.2%}.")
    explain(
        "mc_error is the Monte Carlo error of the mean. p1 to p99 are percentiles of the rate "
        "itself, and assume that the parameters are right."
    )
    if found.antithetic and type(found.process) is Vasicek:
        say("Antithetic pairs give this model's mean exactly, so its error is zero.")
