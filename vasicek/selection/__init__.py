"""Choosing a fit: training windows, their ranking on a test period, and model comparison."""
