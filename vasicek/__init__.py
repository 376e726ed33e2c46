"""Short-rate models, forecasts and their scores."""
