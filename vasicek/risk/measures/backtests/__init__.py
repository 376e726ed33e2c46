"""How the value at risk and the expected shortfall would have done in the past."""
