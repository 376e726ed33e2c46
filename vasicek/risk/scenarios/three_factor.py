"""Real-world projections over decades, from the three-factor model."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from vasicek.curves.quotes import FEWEST_MATURITIES, last_years
from vasicek.curves.three_factor import ThreeFactorFit, ThreeFactorModel, fit_three_factor
from vasicek.curves.three_factor.panel import SHORTEST_YEARS, USUAL_YEARS
from vasicek.numerics.arrays import Floats
from vasicek.results.display import Summary, period
from vasicek.risk.scenarios.scenario_set import Block, Design, ScenarioSet
from vasicek.series.maturities import maturity_in_words

_LIKE_A_DECIMAL = 0.1
# Today's curve is not quite the model's. The difference halves each year.
_MISFIT_HALF_LIFE = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class ThreeFactorScenarios(ScenarioSet):
    """`process` is the fit's, with any long-run rate or speed that was set."""

    generator: ClassVar[str] = "three_factor"
    purpose: ClassVar[str] = "They are real-world projections, and must not be used for pricing."

    fit: ThreeFactorFit
    process: ThreeFactorModel

    @classmethod
    def of(cls, design: Design, long_run_rate: float | None = None, a: float | None = None) -> Self:
        history = design.history
        fit = fit_three_factor(
            last_years(history.quotes, USUAL_YEARS),
            kind=history.kind,
            maturities=history.stated_maturities,
            # Bills are left out of the fit, unless it would then have too few maturities.
            min_maturity=min(SHORTEST_YEARS, history.today.maturities[-FEWEST_MATURITIES:][0]),
        )
        speeds, levels = fit.process.a.copy(), fit.process.b.copy()
        if a is not None:
            speeds[0] = a
        if long_run_rate is not None:
            levels[0] = long_run_rate - levels[1]
        return cls(**vars(design), fit=fit, process=replace(fit.process, a=speeds, b=levels))

    @property
    def assumptions(self) -> tuple[str, ...]:
        model, fitted = self.process, self.fit.process
        source = "as fitted" if model.b[0] == fitted.b[0] else "as set"
        pace = (
            f"The curve's level closes half its distance from its own long-run value in "
            f"{np.log(2) / model.a[0]:,.1f} years."
            if model.a[0]
            else "With a = 0, the curve's level is not drawn towards it."
        )
        return (
            f"The model is fitted to {self._fitted_period}. The short rate's long-run level is "
            f"{model.b[:2].sum():.2f}%, {source}. {pace} History determines both poorly, and the "
            "scenarios take them as known. Rates have no floor.",
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        level = self.process.b[:2].sum()
        slip = f"The long-run rate is read as {level:g}%. If it is a decimal, give {100 * level:g}."
        is_slip = self.process.b[0] != self.fit.process.b[0] and 1e-9 < level < _LIKE_A_DECIMAL
        return (*super().warnings, *self.fit.warnings, *([slip] if is_slip else []))

    @property
    def _fitted_period(self) -> str:
        return period(*self.fit.factors["date"].iloc[[0, -1]])

    def _block(self, number: int, maturities: Floats) -> Block:
        model, start = self.process, self.fit.latest_factors
        rng, step = np.random.default_rng(self._block_seed(number)), self.times[1]
        factors = rng.standard_normal((len(self.times), self._block_size, len(start)))
        factors *= np.sqrt(model.variance(step))
        factors[0], persistence = start - model.b, np.exp(-model.a * step)
        for now in range(1, len(self.times)):
            factors[now] += persistence * factors[now - 1]
        misfit = self.history.today.zero(maturities) - model.zero(start, maturities)
        zeros = model.zero(factors.swapaxes(0, 1) + model.b, maturities)
        zeros += np.outer(0.5 ** (self.times / _MISFIT_HALF_LIFE), misfit)
        return {"zero_rate": zeros}

    def _validate(self) -> dict[str, Summary]:
        history, maturities = self.history, self.history.short_and_long()
        past = history.curves(USUAL_YEARS, "log_linear").zero(maturities)
        rates, years = self._reported("zero_rate"), self.times[self._reported_steps]
        rows = [{"year": f"{y:.3g}"} | _statistics(rates[:, at]) for at, y in enumerate(years)]
        table = pd.DataFrame([*rows, {"year": "history"} | _statistics(past)])
        short, long = map(maturity_in_words, maturities)
        note = (
            f"Short is the {short} zero rate and long the {long}. Negative is the share of "
            "scenarios with the short rate below zero, and inverted the share with it above the "
            f"long rate. History is every date from {self._fitted_period}."
        )
        formats = dict.fromkeys(table, "z.2f") | {"negative": ".1%", "inverted": ".1%"}
        return {"rates": Summary("Rates by year, beside history", table, (note,), formats)}


def _statistics(rates: Floats) -> dict[str, float]:
    """Of pairs of a short and a long rate."""
    short, long = rates.T
    found = {
        f"{name}_p{level}": float(np.percentile(values, level))
        for name, values in (("short", short), ("long", long))
        for level in (5, 50, 95)
    }
    return found | {"negative": np.mean(short < 0), "inverted": np.mean(short > long)}
