"""What a rate is: its curve, maturity, currency, kind and label."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias, get_args

from vasicek.sources.wording import fold

YieldKind: TypeAlias = Literal["par", "zero", "annual_par", "annual_zero"]
"""A semi-annual par yield, simple up to six months, or a continuously compounded zero yield; or
the same with annual coupons, or annual compounding."""

Kind: TypeAlias = Literal[YieldKind, "discount", "overnight", "policy"]
"""A `YieldKind`, a bill's discount rate, a traded overnight rate, or one that a bank sets."""


@dataclass(frozen=True)
class Terms:
    """What a series is. A field is None where that is not known.

    Args:
        curve: The yield curve of its market, with which it is forecast.
        maturity: In years. An overnight or policy rate has 0.
        currency: A code such as "EUR".
        kind: How it is quoted: "par", "zero", "annual_par", "annual_zero", "discount",
            "overnight" or "policy".
        label: The series in a few words, such as "3-month Treasury".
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


def labels_of(pairs: Iterable[tuple[str, object]]) -> dict[str, str]:
    """Labels by series, from pairs of name and label. One that only repeats the name is dropped."""
    return {
        name: label
        for name, label in pairs
        if isinstance(label, str) and fold(label) not in ("", fold(name))
    }


def labelled(name: str, labels: Mapping[str, str]) -> str:
    """Such as "3-month Treasury (DGS3MO)", or the name alone if the series has no label."""
    return f"{labels[name]} ({name})" if name in labels else name
