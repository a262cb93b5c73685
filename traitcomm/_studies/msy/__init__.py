"""Yield against effort inside the living community, with its reference points."""

from traitcomm._studies.msy.curve import msy

__all__ = ["msy"]
