"""Numerical tools that know nothing of interest rates."""
