"""The forecast from the latest observation, and its record: backtests and scores."""

from vasicek.forecasting.forecast_result import Forecast
from vasicek.forecasting.onward import forecast

__all__ = ["Forecast", "forecast"]
