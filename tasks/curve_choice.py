"""The one curve that scenarios are drawn from, or that a book is valued on."""

from dataclasses import dataclass, replace

from schemas.records import Inputs
from schemas.settings import ALL_FILES, Settings
from tasks.curve import curves_to_fit
from tasks.flaws import refuse_if_strict
from vasicek.curves.quotes import FEWEST_MATURITIES
from vasicek.errors import DataError
from vasicek.risk.curve_history import CurveHistory

_OF_THE_CURVE = ("units", "quoting", "skipped", "sample", "jump", "implausible")


@dataclass(frozen=True, eq=False)
class ChosenCurve:
    name: str
    currency: str | None
    history: CurveHistory


def choose_curve(inputs: Inputs, settings: Settings, figure: str = "the book") -> ChosenCurve:
    """The only curve that was read, or the only one in the currency asked for, for a `figure`."""
    wanted = settings.currency.get(ALL_FILES) or (inputs.book.currency if inputs.book else None)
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
            "with --market or --csv, or correct --currency."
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
    history = replace(history, known_flaws=curve.known_flaws)
    refuse_if_strict(figure, history.flaws, settings)
    return ChosenCurve(curve.name, wanted or currencies[curve.name], history)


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
    readings = (*inputs.readings, *inputs.others)
    found = (w.message for r in readings for w in r.warnings if w.kind in _OF_THE_CURVE)
    return list(dict.fromkeys(found))
