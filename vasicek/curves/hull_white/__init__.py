"""The Hull-White model: Vasicek's, with the drift that reprices the market curve."""

from vasicek.curves.hull_white.model import HullWhite
from vasicek.curves.hull_white.paths import HullWhitePaths

__all__ = ["HullWhite", "HullWhitePaths"]
