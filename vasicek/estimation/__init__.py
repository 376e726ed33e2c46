"""Fitting a model to many windows at once."""
