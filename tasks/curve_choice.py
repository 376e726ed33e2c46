"""The one curve that scenarios are drawn from, or that a book is valued on."""

from dataclasses import dataclass, replace

from schemas.records import Inputs
from schemas.settings import ALL_FILES, Settings
from tasks.curve import curves_to_fit
from tasks.flaws import refuse_if_strict
from vasicek.errors import DataError
from vasicek.risk.curve_history import CurveHistory

_OF_TODAYS_CURVE = ("units", "quoting", "skipped", "sample")


@dataclass(frozen=True, eq=False)
class ChosenCurve:
    name: str
    currency: str | None
    history: CurveHistory


def choose_curve(inputs: Inputs, settings: Settings, figure: str = "the book") -> ChosenCurve:
    """The only curve that was read, or the only one in the currency asked for, for a `figure`."""
    wanted = settings.currency.get(ALL_FILES) or (inputs.book.currency if inputs.book else None)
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


def curve_warnings(inputs: Inputs) -> list[str]:
    """Those that bear on today's curve, other than its flaws."""
    return list(dict.fromkeys(text for kind in _OF_TODAYS_CURVE for text in inputs.warnings(kind)))
