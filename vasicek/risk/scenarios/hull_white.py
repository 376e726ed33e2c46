"""Risk-neutral scenarios with their deflators, from the Hull-White model."""

from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np
import pandas as pd

from vasicek.curves.bonds import OPTION_SIGNS, OptionKind
from vasicek.curves.hull_white import HullWhite
from vasicek.curves.hull_white.paths import mean_and_error
from vasicek.models.base import PERCENT
from vasicek.numerics.arrays import Floats
from vasicek.results.display import Summary
from vasicek.risk.scenarios.scenario_set import Block, Design, ScenarioSet
from vasicek.series.maturities import maturity_in_words

_YEARS_ESTIMATED = 10
# History often shows no mean reversion at all, and distant deflators then rest on a few paths.
_SLOWEST_DEFAULT = 0.03
# Over some twenty related comparisons, chance alone seldom goes further.
_MOST_ERRORS = 3.5
_FEWEST_TO_JUDGE = 200
_LIKE_A_DECIMAL = 0.05
_OPTIONS: tuple[OptionKind, ...] = ("put", "call")
_BASIS_POINTS = 1e4


@dataclass(frozen=True, eq=False, repr=False)
class HullWhiteScenarios(ScenarioSet):
    """Scenarios 1 and 2 are an antithetic pair, as are 3 and 4, and so on."""

    generator: ClassVar[str] = "hull_white"
    purpose: ClassVar[str] = (
        "They are risk-neutral, for valuation, and are not forecasts. A payment's value today is "
        "the mean of its amount times the deflator."
    )

    model: HullWhite
    _is_speed_raised: bool = False

    @classmethod
    def of(cls, design: Design, a: float | None = None, sigma: float | None = None) -> Self:
        history = design.history
        if a is not None and sigma is not None:
            return cls(**vars(design), model=HullWhite(history.today, a, sigma))
        curves = history.curves(_YEARS_ESTIMATED, history.interpolation)
        model = HullWhite.from_history(curves, a=a)
        if is_raised := a is None and model.a < _SLOWEST_DEFAULT:
            model = HullWhite.from_history(curves, a=_SLOWEST_DEFAULT)
        model = replace(model, curve=history.today, sigma=model.sigma if sigma is None else sigma)
        return cls(**vars(design), model=model, _is_speed_raised=is_raised)

    @property
    def assumptions(self) -> tuple[str, ...]:
        raised = (
            f" Its a is the default's floor of {_SLOWEST_DEFAULT}, as history shows less mean "
            "reversion than that."
        )
        return (f"The model has {self.model.describe()}{raised * self._is_speed_raised}",)

    @property
    def warnings(self) -> tuple[str, ...]:
        sigma = self.model.sigma
        slip = f"sigma is read as {sigma:g}%. If it is a decimal, give {100 * sigma:g}."
        return (*super().warnings, *[slip] * (0 < sigma < _LIKE_A_DECIMAL))

    def _block(self, number: int, maturities: Floats) -> Block:
        seed = self._block_seed(number)
        paths = self.model.simulate(times=self.times, paths=self._block_size, seed=seed)
        return {"zero_rate": paths.zero(maturities), "deflator": paths.deflator[..., None]}

    def _validate(self) -> dict[str, Summary]:
        years, tenors = self.times[self._reported_steps], self.history.short_and_long()
        deflators = self._reported("deflator")[..., 0]
        bonds = np.exp(-self._reported("zero_rate") * tenors / PERCENT)
        return {
            "martingale": self._martingale(years, tenors[1], deflators, bonds[..., 1]),
            "options": self._options(years, tenors, deflators, bonds),
        }

    def _martingale(self, years: Floats, tenor: float, deflators: Floats, bonds: Floats) -> Summary:
        parts = []
        for left, prices in ((0.0, deflators), (tenor, deflators * bonds)):
            market = self.model.curve.discount(years + left)
            rows = pd.DataFrame({"years": years, "bond_years_left": left, "market_price": market})
            rows = rows.assign(**self._compare(prices, market))
            gap = -_BASIS_POINTS * np.log(rows["simulated"] / market) / (years + left)
            rows.insert(4, "yield_gap_bp", gap)
            parts.append(rows)
        note = (
            "A zero-coupon bond's price at a later date, times the deflator, must average to its "
            "price today."
        )
        return _verdict("The martingale test", parts, note, self.paths)

    def _options(self, years: Floats, tenors: Floats, deflators: Floats, bonds: Floats) -> Summary:
        parts, curve = [], self.model.curve
        for at, kind in enumerate(_OPTIONS):
            strike = curve.discount(years + tenors[at]) / curve.discount(years)
            exact = self.model.bond_option(kind, strike, years, years + tenors[at])
            payoffs = deflators * np.maximum(OPTION_SIGNS[kind] * (bonds[..., at] - strike), 0)
            name = f"{kind} on a {maturity_in_words(tenors[at])} bond"
            rows = pd.DataFrame({"option": name, "years": years, "closed_form": exact})
            parts.append(rows.assign(**self._compare(payoffs, exact)))
        note = (
            "European options on zero-coupon bonds, struck at the forward price and expiring after "
            "these years. The put is a caplet."
        )
        return _verdict("Simulated against closed-form option prices", parts, note, self.paths)

    def _compare(self, values: Floats, exact: Floats) -> dict[str, Floats]:
        mean, error = mean_and_error(values[: self.paths // 2 * 2], antithetic=True)
        # With no volatility, both the gap and the error are only rounding.
        return {"simulated": mean, "standard_errors": (mean - exact) / np.maximum(error, 1e-12)}


def _verdict(title: str, parts: list[pd.DataFrame], note: str, paths: int) -> Summary:
    table = pd.concat(parts, ignore_index=True)
    worst = table["standard_errors"].abs().max()
    verdict = (
        f"Passed: the largest gap is {worst:.1f} standard errors, within the limit of "
        f"{_MOST_ERRORS}."
        if worst <= _MOST_ERRORS
        else f"Failed: the largest gap is {worst:.1f} standard errors, over the limit of "
        f"{_MOST_ERRORS}. Use more paths, a lower sigma or a higher a."
    )
    if paths < _FEWEST_TO_JUDGE and worst > 0.01:
        verdict = f"Not judged: standard errors are unreliable with under {_FEWEST_TO_JUDGE} paths."
    formats = dict.fromkeys(table, ".6f") | dict.fromkeys(("years", "bond_years_left"), ".3g")
    formats |= {"yield_gap_bp": "z.2f", "standard_errors": "z.1f"}
    return Summary(title, table, (note, verdict), formats)
