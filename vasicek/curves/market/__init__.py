"""The market curve: the discount factors that reprice a day's quoted yields exactly."""

from vasicek.curves.market.building import INTERPOLATIONS, market_curve
from vasicek.curves.market.curve import MarketCurve, MarketCurves

__all__ = ["INTERPOLATIONS", "MarketCurve", "MarketCurves", "market_curve"]
