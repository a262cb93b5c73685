"""The numerical error of a scenario, and settings that make it small enough."""

from traitcomm._studies.convergence.study import converge

__all__ = ["converge"]
