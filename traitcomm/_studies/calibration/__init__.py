"""Fitting a food web to observed biomass, yield and age at maturity."""

from traitcomm._studies.calibration.study import calibrate

__all__ = ["calibrate"]
