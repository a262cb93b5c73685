"""The efforts at which no gear gains by changing its own."""

from traitcomm._studies.nash.study import nash

__all__ = ["nash"]
