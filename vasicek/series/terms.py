"""What a rate is: its curve, maturity, currency and kind."""

from typing import Literal, TypeAlias

YieldKind: TypeAlias = Literal["par", "zero"]
"""A semi-annual par yield, simple up to six months, or a continuously compounded zero yield."""
