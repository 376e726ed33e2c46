"""The value at risk: scenarios of the curve at a horizon, and the losses in them."""

from collections.abc import Iterator

import numpy as np

from vasicek.errors import SettingError
from vasicek.numerics.arrays import Floats
from vasicek.options import check_count, option
from vasicek.risk.curve_history import FEWEST_MOVES, CurveHistory
from vasicek.risk.measures.result import describe_horizon
from vasicek.risk.measures.revaluation import Scenarios, value_changes
from vasicek.risk.measures.valuation import Valuation
from vasicek.risk.scenarios.forecast import describe_unmatched
from vasicek.risk.scenarios.shuffle import Shuffle, horizons_to, zero_rates_of

VAR_LEVELS, SHORTFALL_LEVEL = (95, 99), 97.5
_FEW_PATHS = 1000
_CHECKED_QUANTILES = (0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99)
_NOTABLE_AGEING = 0.25
_WELL_TESTED_YEARS = 1.5 / 12


def scenario_changes(
    valuation: Valuation, horizon: int, paths: int, seed: int, *, aged: bool
) -> tuple[Floats, list[str]]:
    """The changes in value by scenario and book, and any warnings about the scenarios."""
    history = valuation.market.history
    horizons = horizons_to(history, horizon)
    step = int(horizons[0])
    if np.isfinite(history.moves(step)[:, 0]).sum() < FEWEST_MOVES:
        why = (
            f"There is no value at risk. To show how rates move, it needs the curve on at least "
            f"{FEWEST_MOVES + step} dates in a row, and these yields have {len(history.dates)} in "
            "all. Give a longer history."
        )
        return np.empty((0, len(valuation.books))), [why]
    shuffle = Shuffle.of(history, np.array([len(history.dates) - 1]), horizons)
    quotes = shuffle.quotes(0, paths, seed)
    scenarios, unmatched = _scenarios(valuation, quotes, aged=aged)
    changes, on_sampling = value_changes(valuation, scenarios)
    warnings = [*shuffle.warnings, *describe_unmatched(unmatched), *on_sampling]
    warnings += horizon_warnings(valuation.horizon)
    if paths < _FEW_PATHS:
        warnings.append(
            f"{paths} scenarios make a rough 99% value at risk. Give more "
            f"{option('paths', flag='--risk-paths')}."
        )
    if not aged:
        warnings += _ageing_warnings(valuation, quotes, changes[:, -1])
    return changes, warnings


def horizon_warnings(years: float) -> Iterator[str]:
    """What the published backtests show."""
    if years > _WELL_TESTED_YEARS:
        rate = "one and a half times" if years < 0.5 else "twice"
        yield (
            f"Over {describe_horizon(years)}, expect the value at risk and the shortfall to be too "
            f"low. In backtests the 99% level was breached about {rate} as often as it should be, "
            "and over three times for a book that loses when the curve steepens. Allow a margin, "
            "and look at the shocks too."
        )


def _scenarios(valuation: Valuation, quotes: Floats, *, aged: bool) -> tuple[Scenarios, int]:
    """With the count of those that no curve matches at the horizon."""
    curve = valuation.market.history.today
    # Only an index that is fixed on the way depends on the steps before the last.
    steps = quotes if aged and valuation.floating else quotes[:, -1:]
    zeros, unmatched = zip(
        *(zero_rates_of(curve, step) for step in steps.swapaxes(0, 1)), strict=True
    )
    scenarios = Scenarios(curve, np.stack(zeros, axis=1), valuation.horizon if aged else 0)
    return scenarios, unmatched[-1]


def _ageing_warnings(valuation: Valuation, quotes: Floats, changes: Floats) -> Iterator[str]:
    """Judged by ageing the book in a few scenarios, from the worst to the best."""
    ranks = (np.array(_CHECKED_QUANTILES) * len(changes)).astype(int)
    rows = np.argsort(changes, kind="stable")[ranks]
    aged = value_changes(valuation, _scenarios(valuation, quotes[rows], aged=True)[0])[0][:, -1]
    worst, worst_aged = changes[rows].min(), aged.min()
    rounding = 1e-9 * valuation.sums["gross"][-1]
    if abs(worst_aged - worst) > _NOTABLE_AGEING * abs(worst) + rounding:
        yield (
            "The value at risk takes the book as it is today. Allowing for how it ages and what it "
            f"earns in {describe_horizon(valuation.horizon)}, the loss is "
            f"{'smaller' if worst_aged > worst else 'larger'} by over a quarter. Give "
            f"{option('aged')} to measure that."
        )


def loss_measures(changes: Floats) -> dict[str, Floats]:
    """By book, from changes in value with a row for each scenario."""
    losses = np.sort(0 - changes, axis=0)[::-1]
    found = {"mean_change": changes.mean(axis=0)}
    for level in VAR_LEVELS:
        found[f"var_{level}"] = np.percentile(losses, level, axis=0, method="hazen")
    # The scenario at the tail's edge counts in part.
    weights = np.clip(len(losses) * (1 - SHORTFALL_LEVEL / 100) - np.arange(len(losses)), 0, 1)
    return found | {"es_975": weights @ losses / weights.sum()}


def choose_horizon(history: CurveHistory, horizon: int | None) -> int:
    per_year = history.frequency.per_year
    if horizon is None:
        return max(1, round(per_year / 12))
    check_count(horizon, "horizon")
    if horizon > per_year:
        raise SettingError(
            f"{option('horizon', flag='--risk-horizon')} counts observations, up to the "
            f"{per_year} that these yields have in a year, not {horizon}."
        )
    return horizon
