"""Fitting a scenario to yearly observations: the best fit, and draws from the posterior."""

from traitcomm._studies.fit.study import fit

__all__ = ["fit"]
