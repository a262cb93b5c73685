"""Rates within a species' range of temperature, as in therMizer. Temperatures are in °C."""

import numpy as np

from traitcomm._arrays import FloatArray

_FREEZING = 273.0  # not 273.15, so that therMizer's numbers come out
_ACTIVATION = 0.63 / 8.62e-5  # an energy in eV over Boltzmann's constant
_PEAK_SOUGHT_EVERY = 0.1
_WIDEST_RANGE = 150.0


def feeding_factor(temperature: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
    """A hump that is 1 about two thirds of the way up the range, and 0 from its ends outward."""
    return _hump(temperature, low, high) / highest_hump(low, high)


def highest_hump(low: FloatArray, high: FloatArray) -> FloatArray:
    tried = np.arange(0, min((high - low).max(), _WIDEST_RANGE), _PEAK_SOUGHT_EVERY)
    return _hump(low + tried[:, None], low, high).max(axis=0)


def _hump(at: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
    return (at + _FREEZING) * np.maximum(at - low, 0) * np.sqrt(np.maximum(high - at, 0))


def metabolic_factor(temperature: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
    """An Arrhenius curve from 0 at the bottom of the range to 1 at its top, and 0 outside it."""
    at, least, most = (np.exp(-_ACTIVATION / (t + _FREEZING)) for t in (temperature, low, high))
    return (at - least) / (most - least) * ((temperature >= low) & (temperature <= high))
