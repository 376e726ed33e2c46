"""Calibration of a short-rate model to the yield curve, under the risk-neutral measure."""

from vasicek.curves.calibration import CurveFit, calibrate_curve
from vasicek.curves.quotes import curve_maturities, has_curve

__all__ = ["CurveFit", "calibrate_curve", "curve_maturities", "has_curve"]
