"""A cap and a floor on an index."""

from dataclasses import dataclass

import numpy as np

from vasicek.numerics.arrays import Floats
from vasicek.numerics.black import bachelier
from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.terms import Batch


@dataclass(frozen=True, eq=False)
class Bounds:
    """Each method takes the index, and gives a rate in percent.

    If the index is only projected, its variance is that of `years` at the volatility, and the
    rate is the expected one under Bachelier's model.
    """

    cap: Floats | None
    floor: Floats | None
    stated_volatility: Floats
    market: Market

    @classmethod
    def of(cls, batch: Batch, market: Market) -> "Bounds | None":
        cap, floor = (
            None if batch.shared(name) is None else batch.numbers(name) for name in ("cap", "floor")
        )
        if cap is None and floor is None:
            return None
        return cls(cap, floor, batch.numbers("volatility"), market)

    def bounded(self, index: Floats, years: Floats | None = None) -> Floats:
        return index + self.floorlet(index, years) - self.caplet(index, years)

    def caplet(self, index: Floats, years: Floats | None = None) -> Floats | float:
        return 0.0 if self.cap is None else self._positive_part(index - self.cap, years)

    def floorlet(self, index: Floats, years: Floats | None = None) -> Floats | float:
        return 0.0 if self.floor is None else self._positive_part(self.floor - index, years)

    def _positive_part(self, excess: Floats, years: Floats | None) -> Floats:
        if years is None:
            return np.maximum(excess, 0)
        volatility = self.stated_volatility
        if np.isnan(volatility).any():
            volatility = np.where(np.isnan(volatility), self.market.volatility, volatility)
        return bachelier(excess, volatility * np.sqrt(years))
