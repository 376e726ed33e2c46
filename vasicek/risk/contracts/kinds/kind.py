"""What a kind of contract must say of itself."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import pandas as pd

from vasicek.risk.contracts.indices.market import Market
from vasicek.risk.contracts.legs import Leg
from vasicek.risk.contracts.terms import Batch


class Fault(NamedTuple):
    """The `rows` that break a rule, what to tell the user, and any term that they only lack."""

    rows: pd.Series
    problem: str
    lacks: str | None = None


Faults: TypeAlias = Iterable[Fault]


@dataclass(frozen=True)
class Kind:
    """`words` match its names in a type column, and `terms` are the optional columns that it takes.

    It pays `usual_payments` times a year if its row does not say. Without them it is one payment.
    """

    words: str
    terms: tuple[str, ...]
    legs: Callable[[Batch, Market], list[Leg]]
    usual_payments: int = 0
    faults: Callable[[pd.DataFrame], Faults] = lambda _: ()

    @property
    def is_swap(self) -> bool:
        """Its direction says who pays, and not the sign of its face."""
        return "direction" in self.terms

    @property
    def is_option(self) -> bool:
        """It has a strike and no coupon, and so is bought for a premium."""
        return not {"cap", "floor"}.isdisjoint(self.terms) and "coupon" not in self.terms
