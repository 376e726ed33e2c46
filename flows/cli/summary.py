"""A daily run in a screenful."""

from functools import partial
from pathlib import Path

import pandas as pd

from flows.cli.forecast_output import (
    LEGEND,
    MARKED,
    MOST_IN_FULL,
    is_worth_a_line,
    print_answers,
    print_horizons,
    with_marks,
)
from flows.cli.output import (
    cell,
    explain,
    note,
    print_series_table,
    print_summaries,
    print_table,
    print_warnings,
    say,
    show_credits,
    warn,
)
from tasks.report.book import ValuedBook
from tasks.report.interest import BookInterest
from tasks.report.opening.changes import Changes
from tasks.report.opening.lines import book_remarks, change_lines
from tasks.store.results import StoredRun
from vasicek.models import parameter_columns
from vasicek.selection.ranking import distinct, window_years
from vasicek.sources.terms import labelled

_MOST_LISTED, _MOST_CHANGES = 30, 3
_FORMATS = {
    **dict.fromkeys(("a", "b", "sigma", "gamma", "RMSE", "one-factor RMSE"), ".3f"),
    **dict.fromkeys(("level", "slope", "curvature", "test ratio"), "z.2f"),
}
_LEGEND = (
    *LEGEND,
    "best_window is the forecast of the best fit, shown for comparison. The test ratio compares "
    "that fit with no change on one short test period, so it is partly luck. combined does not "
    "use that fit.",
    "a is the speed of mean reversion per year, b the long-run level and sigma the volatility.",
)


def print_summary(run: StoredRun) -> None:
    ranking = run.rows("ranked_fits", where="rank <= 10", order="rank")
    if len(run.series) <= MOST_IN_FULL:
        for _, facts in run.series.iterrows():
            _print_series(run, facts, distinct(ranking[ranking["series"] == facts["series"]]))
    else:
        _print_overview(run, ranking[ranking["rank"] == 1])
    _print_curves(run)
    if book := ValuedBook.stored_in(run):
        print_summaries([book.brief])
    if interest := BookInterest.stored_in(run):
        print_summaries([interest.brief])
    if changes := change_lines(Changes.of(run), run.labels, _MOST_CHANGES):
        explain(*changes)
        say()
    explain(*_LEGEND)
    if run.marks.flaws:
        say(MARKED)


def print_run_warnings(run: StoredRun) -> None:
    book, interest = ValuedBook.stored_in(run), BookInterest.stored_in(run)
    alerts = run.alerts
    warn(alerts[:_MOST_LISTED])
    if len(alerts) > _MOST_LISTED:
        note(f"{len(alerts) - _MOST_LISTED} more are in input_flaws and late_series.")
    warn(book_remarks(book, interest) if book else ())
    remarks_last = run.warnings.sort_values("kind", key=lambda k: k == "forecast", kind="stable")
    warnings = remarks_last.drop_duplicates("message")
    warnings = warnings.loc[[is_worth_a_line(one, len(run.series)) for one in warnings["message"]]]
    warn(run.skip_reasons)
    print_warnings(warnings.head(_MOST_LISTED))
    if len(warnings) > _MOST_LISTED:
        note(f"{len(warnings) - _MOST_LISTED} more are in the warnings table.")
    show_credits(run.sources)


def shorten(path: Path) -> Path:
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path


def _print_series(run: StoredRun, facts: pd.Series, ranking: pd.DataFrame) -> None:
    name, frequency = facts["series"], facts["frequency"].replace("_", " ")
    span = f"{cell(facts['first_date'])} to {cell(facts['last_date'])}"
    extent = f"{facts['n']:,} {frequency} observations, {span}, last {facts['last_rate']:.2f}%"
    say(f"{labelled(name, run.labels)}: {extent}", bold=True)
    say("\nForecast")
    print_horizons(run.by_horizon[run.by_horizon["series"] == name])
    test = f"{cell(facts['test_start'])} to {cell(facts['test_end'])}"
    if ranking.empty:
        say("\nNo window gives a valid fit, so there is no best_window forecast.")
    else:
        no_change = f"no change has an RMSE of {facts['random_walk_rmse']:.3f}"
        say(f"\nBest fits on the test period, {test}, in which {no_change}")
        print_table(_fits(ranking.head(3)), _FORMATS)
    say()


def _print_overview(run: StoredRun, winners: pd.DataFrame) -> None:
    series = run.series
    span = f"{cell(series['first_date'].min())} to {cell(series['last_date'].max())}"
    listed = f" (the first {_MOST_LISTED} are listed)" if len(series) > _MOST_LISTED else ""
    say(f"{len(series):,} series, {span}{listed}", bold=True)
    say()
    print_answers(run.answers.head(_MOST_LISTED), run.labels)
    winners = series[["series"]].head(_MOST_LISTED).merge(winners)
    if not winners.empty:
        say("\nBest fit of each series on its test period")
        table = pd.concat([winners["series"], _fits(winners)], axis=1)
        print_series_table(table, run.labels, _FORMATS, only_if_room=True)
    say()


def _print_curves(run: StoredRun) -> None:
    if not run.has_whole_curves or (fits := run.rows("three_factor_fits", order="curve")).empty:
        return
    one_factor = run.rows("curve_fits").groupby("curve")["rmse"].min()
    table = fits[["curve", "last_date", "level", "slope", "curvature"]].assign(
        RMSE=fits["compared_rmse"], **{"one-factor RMSE": fits["curve"].map(one_factor)}
    )
    table = with_marks(table, fits["curve"].map(partial(run.marks.mark, "curve")), at=2)
    say("Three-factor model of the curve, with its RMSE against the quoted yields")
    print_table(table.head(_MOST_LISTED).rename(columns={"last_date": "date"}), _FORMATS)
    say()


def _fits(fits: pd.DataFrame) -> pd.DataFrame:
    half_life = fits["half_life"].map(lambda years: "-" if pd.isna(years) else f"{years:.2f} y")
    return fits[["model", "method"]].assign(
        window=window_years(fits),
        **fits[parameter_columns(fits["model"])],
        **{
            "half-life": half_life.str.rjust(half_life.str.len().max()),
            "RMSE": fits["rmse"],
            "test ratio": fits["rmse_ratio"],
        },
    )
