"""What a rate is: its curve, maturity, currency and kind."""

from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

YieldKind: TypeAlias = Literal["par", "zero"]
"""A semi-annual par yield, simple up to six months, or a continuously compounded zero yield."""

Kind: TypeAlias = Literal["par", "zero", "discount", "overnight", "policy"]
"""A `YieldKind`, a bill's discount rate, a traded overnight rate, or one that a bank sets."""


@dataclass(frozen=True)
class Terms:
    """What a series is. A field is None where that is not known.

    Args:
        curve: The yield curve of its market, with which it is forecast.
        maturity: In years. An overnight or policy rate has 0.
        currency: A code such as "EUR".
        kind: How it is quoted: "par", "zero", "discount", "overnight" or "policy".
        label: The series in words.
        borrows_curve: It is forecast with `curve`, but is no part of it.
    """

    curve: str | None = None
    maturity: float | None = None
    currency: str | None = None
    kind: Kind | None = None
    label: str | None = None
    borrows_curve: bool = False

    @property
    def is_yield(self) -> bool:
        """Whether it can be a point of a curve. A yield of no stated kind is taken as par."""
        return bool(self.maturity) and self.kind in (None, *get_args(YieldKind))

    @property
    def is_point(self) -> bool:
        """Whether it is one of the yields that `curve` is made of."""
        return self.is_yield and self.curve is not None and not self.borrows_curve
