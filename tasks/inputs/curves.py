"""The curves that a flow fits, and the one for its scenarios or its book."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from schemas.records import UNNAMED_CURVE, Curve, Inputs
from schemas.settings import ALL_FILES, Settings
from tasks.inputs.indices import index_frame, without_indices
from tasks.inputs.preparing import prepare_reading
from tasks.inputs.terms import FILES
from tasks.rows.flaws import refuse_if_strict
from vasicek.curves.quotes import FEWEST_MATURITIES
from vasicek.errors import DataError
from vasicek.risk.curve_history import CurveHistory
from vasicek.sources import Reading
from vasicek.sources.flaws import source_flaws

_OF_THE_CURVE = ("units", "quoting", "skipped", "sample", "jump", "implausible")


@dataclass(frozen=True, eq=False)
class ChosenCurve:
    name: str
    currency: str | None
    history: CurveHistory
    indices: pd.DataFrame | None = None


def curves_to_fit(inputs: Inputs, settings: Settings) -> tuple[list[Curve], list[Reading]]:
    """The curves, and every reading in them or asked for.

    A curve has only the yields asked for, if there are enough of them. Otherwise it has all.
    """
    chosen: dict[str, list[Reading]] = {}
    asked_for = Inputs(inputs.readings).curves
    for name, points in inputs.curves.items():
        is_enough = len(asked_for.get(name, ())) > FEWEST_MATURITIES
        chosen[name] = asked_for[name] if is_enough else points
    chosen = {name: points for name, points in chosen.items() if len(points) >= FEWEST_MATURITIES}
    # Yields of no known curve, or a few from each of several sources, are taken together.
    loose = [reading for reading in inputs.readings if reading.terms.is_yield]
    widest = max(map(len, chosen.values()), default=0)
    if len(chosen) < 2 and (not chosen or len(loose) > widest) and _may_be_one_curve(loose):
        chosen = {next(iter(chosen), UNNAMED_CURVE): loose}
    if not chosen:
        raise DataError(
            f"No curve has {FEWEST_MATURITIES} maturities. Give more columns, state their "
            "maturities with --maturity COLUMN=YEARS, or join them with --curve NAME."
        )
    used = {*inputs.readings, *(point for points in chosen.values() for point in points)}
    curves = []
    for name, points in chosen.items():
        is_whole = len(points) >= len(inputs.curves.get(name, ()))
        lost = [r for r in inputs.lost_from(points) if is_whole or r.name in inputs.failures]
        curves.append(Curve.of([_filled(p, settings) for p in points], name, lost))
    return curves, [reading for reading in inputs.all_readings if reading in used]


def _may_be_one_curve(yields: Sequence[Reading]) -> bool:
    terms = [reading.terms for reading in yields]
    return (
        len({one.maturity for one in terms}) == len(terms) > 0
        and len({one.currency for one in terms} - {None}) < 2
        and not any(one.borrows_curve for one in terms)
        # Files that could not be joined are of different markets.
        and len({one.curve for one in terms if str(one.curve).startswith(FILES)}) < 2
    )


def _filled(reading: Reading, settings: Settings) -> Reading:
    if settings.gaps != "fill" or reading.rates.count() < 2:
        return reading
    return replace(reading, rates=prepare_reading(reading, settings).to_pandas())


def choose_curve(inputs: Inputs, settings: Settings, figure: str = "the book") -> ChosenCurve:
    """The only curve that was read, or the only one in the currency asked for, for a `figure`."""
    book, inputs = inputs.book, without_indices(inputs, settings)
    wanted = settings.currency.get(ALL_FILES) or (
        book.currency or book.index_currency if book else None
    )
    _check_no_curve_is_lost(inputs, wanted, figure)
    curves, readings = curves_to_fit(inputs, settings)
    known = {reading.name: reading.terms.currency for reading in readings}
    currencies = {c.name: next(filter(None, map(known.get, c.yields)), None) for c in curves}
    matching = [curve for curve in curves if wanted and currencies[curve.name] == wanted]
    matching = matching or [c for c in curves if not (wanted and currencies[c.name])]
    listed = ", ".join(f"{name} ({code or 'no currency'})" for name, code in currencies.items())
    if not matching:
        raise DataError(
            f"No curve is in {wanted}. The curves read are: {listed}. Give that currency's yields "
            "with --market or --file, or correct --currency."
        )
    if len(matching) > 1:
        raise DataError(
            f"One curve is needed, and there are several: {listed}. Choose one with --currency "
            "CODE or --column NAME, or give only its source."
        )
    [curve] = matching
    history = CurveHistory.of(
        curve.yields,
        curve.kind,
        curve.maturities,
        settings.interpolation,
        gaps=settings.gaps,
        dt=settings.dt,
    )
    of_indices = source_flaws(one for one in inputs.indices if one.name not in curve.yields)
    history = replace(history, known_flaws=(*curve.known_flaws, *of_indices))
    refuse_if_strict(figure, history.flaws, settings)
    return ChosenCurve(
        curve.name, wanted or currencies[curve.name], history, index_frame(inputs.indices)
    )


def _check_no_curve_is_lost(inputs: Inputs, currency: str | None, figure: str) -> None:
    """Or another curve would be chosen, merely for being the only one left."""
    for one in inputs.lost:
        if one.terms.is_point and (not currency or one.terms.currency in (None, currency)):
            left = len(inputs.curves.get(str(one.terms.curve), ()))
            if left < FEWEST_MATURITIES <= left + len(inputs.lost_from([one])):
                raise DataError(
                    f"Too little of the {one.terms.curve} curve could be read for {figure}. "
                    f"{one.warnings[0].message}"
                )


def curve_warnings(inputs: Inputs) -> list[str]:
    """Those that bear on the curve, other than its flaws."""
    readings = inputs.all_readings
    found = (w.message for r in readings for w in r.warnings if w.kind in _OF_THE_CURVE)
    return list(dict.fromkeys(found))
