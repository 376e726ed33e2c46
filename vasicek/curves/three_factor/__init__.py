"""The three-factor Vasicek model of the whole curve: arbitrage-free Nelson-Siegel."""

from vasicek.curves.three_factor.fit_result import ThreeFactorFit
from vasicek.curves.three_factor.fitting import fit_three_factor
from vasicek.curves.three_factor.model import ThreeFactorModel

__all__ = ["ThreeFactorFit", "ThreeFactorModel", "fit_three_factor"]
