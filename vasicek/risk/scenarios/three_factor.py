"""Real-world projections over decades, from the three-factor model."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from vasicek.curves.quotes import FEWEST_MATURITIES, last_years
from vasicek.curves.three_factor import ThreeFactorFit, ThreeFactorModel, fit_three_factor
from vasicek.curves.three_factor.panel import SHORTEST_YEARS, USUAL_YEARS
from vasicek.numerics.arrays import Floats
from vasicek.options import option
from vasicek.results.display import Summary, period
from vasicek.risk.scenarios.long_run import HALF_LIFE_YEARS, LongRun, typical_change
from vasicek.risk.scenarios.scenario_set import Block, Design, ScenarioSet
from vasicek.series.maturities import maturity_in_words

_LIKE_A_DECIMAL = 0.1
# Today's curve is not quite the model's. The difference halves each year.
_MISFIT_HALF_LIFE = 1.0
_ENOUGH_YEARS = 10


@dataclass(frozen=True, eq=False, repr=False)
class ThreeFactorScenarios(ScenarioSet):
    """`process` is the fit's, with the long-run level and speed that the scenarios have.

    The plain normal model has no `long_run`.
    """

    generator: ClassVar[str] = "three_factor"
    purpose: ClassVar[str] = "They are real-world projections, and must not be used for pricing."

    fit: ThreeFactorFit
    process: ThreeFactorModel
    # The short and the long zero rate on each date of history.
    _past: Floats
    long_run: LongRun | None = None
    is_rate_set: bool = False

    @classmethod
    def of(
        cls,
        design: Design,
        long_run_rate: float | None = None,
        a: float | None = None,
        normal: bool = False,
    ) -> Self:
        history = design.history
        fit = fit_three_factor(
            last_years(history.quotes, USUAL_YEARS),
            kind=history.kind,
            maturities=history.stated_maturities,
            # Bills are left out of the fit, unless it would then have too few maturities.
            min_maturity=min(SHORTEST_YEARS, history.today.maturities[-FEWEST_MATURITIES:][0]),
        )
        past = history.curves(USUAL_YEARS, "log_linear").zero(history.short_and_long())
        model, long_run = fit.process, None
        speeds, levels = model.a.copy(), model.b.copy()
        if not normal:
            long_run = LongRun.of(history, past[:, 1], model.sigma[0])
            speeds[0] = np.log(2) / HALF_LIFE_YEARS
            levels[0] += long_run.long_rate - model.zero(levels, history.short_and_long())[1]
        if a is not None:
            speeds[0] = a
        if long_run_rate is not None:
            levels[0] = long_run_rate - levels[1]
            long_run = long_run and replace(long_run, uncertainty=0)
        return cls(
            **vars(design),
            fit=fit,
            process=replace(model, a=speeds, b=levels),
            _past=past,
            long_run=long_run,
            is_rate_set=long_run_rate is not None,
        )

    @property
    def assumptions(self) -> tuple[str, ...]:
        return (" ".join(self._assumptions()),)

    def _assumptions(self) -> Iterator[str]:
        level, speed = self._long_run_rate, self.process.a[0]
        yield f"The model is fitted to {self._fitted_period}."
        if self.is_rate_set or not self.long_run:
            source = "as set" if self.is_rate_set else "as fitted"
            yield f"The short rate's long-run level is {level:.2f}%, {source}, and taken as known."
        else:
            low, high = level + self.long_run.departures(np.array([-1.645, 1.645]))
            yield (
                f"Each scenario has its own long-run level of the short rate. Before the floor it "
                f"is {level:.2f}% on average, and from {low:.2f}% to {high:.2f}% in nine of ten."
            )
        if speed:
            years = np.log(2) / speed
            yield f"The curve's level closes half its distance from there in {years:,.1f} years."
        else:
            yield "With a = 0, the curve's level is not drawn towards it."
        if self.long_run:
            floor = self.long_run.floor
            yield f"Falls slow below {floor.knee:.2f}%, and no rate reaches {floor.limit:.2f}%."
        else:
            yield "Rates have no floor."
        if self.maturities[-1] > (longest := self.history.today.maturities[-1]):
            yield f"Longer rates move with the {maturity_in_words(longest)} one, the last quoted."

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*super().warnings, *self.fit.warnings, *self._own_warnings())

    def _own_warnings(self) -> Iterator[str]:
        level, dates = self._long_run_rate, self.history.dates
        if self.is_rate_set and 1e-9 < level < _LIKE_A_DECIMAL:
            meant = 100 * level
            yield f"The long-run rate is read as {level:g}%. If it is a decimal, give {meant:g}."
        if self.is_rate_set and self.long_run and level < self.long_run.floor.knee - 1e-9:
            yield (
                f"The floor lifts a long-run rate of {level:g}% to "
                f"{self.long_run.floor.floored(np.array(level)):.2f}%. For no floor, give "
                f"{option('normal')}."
            )
        if dates[0] > dates[-1] - pd.DateOffset(years=_ENOUGH_YEARS):
            yield (
                f"Under {_ENOUGH_YEARS} years of yields may understate how far rates move over "
                "decades. Give a longer history."
            )

    @property
    def _long_run_rate(self) -> float:
        return float(self.process.b[:2].sum())

    @property
    def _fitted_period(self) -> str:
        return period(*self.fit.factors["date"].iloc[[0, -1]])

    def _block(self, number: int, maturities: Floats) -> Block:
        model, rng = self.process, np.random.default_rng(self._block_seed(number))
        factors = rng.standard_normal((len(self.times), self._block_size, len(model.a)))
        factors *= np.sqrt(model.variance(self.times[1]))
        factors[0], persistence = self.fit.latest_factors, np.exp(-model.a * self.times[1])
        levels = np.tile(model.b, (self._block_size, 1))
        if long_run := self.long_run:
            levels[:, 0] += long_run.departures(rng.standard_normal(self._block_size))
        loadings, offsets = self._shadow_terms(self.history.short_and_long()[1:])
        for now in range(1, len(self.times)):
            if long_run:
                long_rates = long_run.floor.floored(
                    factors[now - 1] @ loadings[0] + offsets[now - 1]
                )
                factors[now, :, 0] *= long_run.volatility_at(long_rates) / model.sigma[0]
            factors[now] += levels + persistence * (factors[now - 1] - levels)
        loadings, offsets = self._shadow_terms(maturities)
        zeros = factors.swapaxes(0, 1) @ loadings.T + offsets
        return {"zero_rate": long_run.floor.floored(zeros) if long_run else zeros}

    def _shadow_terms(self, maturities: Floats) -> tuple[Floats, Floats]:
        """Before any floor, a zero rate is the factors times its loadings, plus an offset by time.

        The model's own rates sag beyond the last quote, so there each keeps today's gap to that.
        """
        model, curve = self.process, self.history.today
        within = np.minimum(maturities, curve.maturities[-1])
        today = curve.zero(np.stack([maturities, within]))
        wanted, quoted = self.long_run.floor.shadow(today) if self.long_run else today
        misfit = quoted - model.zero(self.fit.latest_factors, within)
        fading = np.outer(0.5 ** (self.times / _MISFIT_HALF_LIFE), misfit)
        convexity = model.convexity(within).sum(axis=1)
        return model.loadings(within), fading + wanted - quoted - convexity

    def _validate(self) -> dict[str, Summary]:
        return {"rates": self._rates(), "changes": self._changes()}

    def _rates(self) -> Summary:
        rates, years = self._reported("zero_rate"), self.times[self._reported_steps]
        rows = [{"year": f"{y:.3g}"} | _statistics(rates[:, at]) for at, y in enumerate(years)]
        table = pd.DataFrame([*rows, {"year": "history"} | _statistics(self._past)])
        short, long = map(maturity_in_words, self.history.short_and_long())
        note = (
            f"Short is the {short} zero rate and long the {long}. Negative is the share of "
            "scenarios with the short rate below zero, and inverted the share with it above the "
            f"long rate. History is every date from {self._fitted_period}."
        )
        formats = dict.fromkeys(table, "z.2f") | {"negative": ".1%", "inverted": ".1%"}
        return Summary("Rates by year, beside history", table, (note,), formats)

    def _changes(self) -> Summary:
        years, today = self.times[self._reported_steps], self._past[-1]
        ours = np.sqrt(np.mean((self._reported("zero_rate") - today) ** 2, axis=0))
        spans = np.rint(years * self.history.frequency.per_year).astype(int)
        past = np.full(ours.shape, np.nan)
        for row in np.flatnonzero((spans > 0) & (spans <= len(self._past) / 2)):
            past[row] = typical_change(self._past, spans[row])
        table = pd.DataFrame({"year": [f"{y:.3g}" for y in years]})
        for at, name in enumerate(("short", "long")):
            table[f"history_{name}"], table[f"scenario_{name}"] = past[:, at], ours[:, at]
        note = (
            "The root mean square change over so many years, in points. History's is blank where "
            "it has under two such spans. Low rates move less, so the two need not match."
        )
        title = "How far rates move, beside history"
        return Summary(title, table, (note,), dict.fromkeys(table, ".2f"))


def _statistics(rates: Floats) -> dict[str, float]:
    """Of pairs of a short and a long rate."""
    short, long = rates.T
    found = {
        f"{name}_p{level}": float(np.percentile(values, level))
        for name, values in (("short", short), ("long", long))
        for level in (5, 50, 95)
    }
    return found | {"negative": np.mean(short < 0), "inverted": np.mean(short > long)}
