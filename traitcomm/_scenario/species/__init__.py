"""Species-based scenarios, from mizer's tables."""

from traitcomm._scenario.species.scenario import SpeciesScenario

__all__ = ["SpeciesScenario"]
