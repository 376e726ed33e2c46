"""Seeded paths of the whole curve, each set with the evidence that it is what it claims to be."""

from vasicek.risk.scenarios.generators import GENERATORS, scenarios
from vasicek.risk.scenarios.scenario_set import ScenarioSet

__all__ = ["GENERATORS", "ScenarioSet", "scenarios"]
