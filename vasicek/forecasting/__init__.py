"""The forecast from the latest observation, and its record: backtests and scores."""

from vasicek.forecasting.latest import Forecast, forecast

__all__ = ["Forecast", "forecast"]
