"""What was run and how far to trust it, for every summary, figure and report."""

from traitcomm._studies.caveats.notes import carried, caveats, conditions, grid_mismatch, grid_note

__all__ = ["carried", "caveats", "conditions", "grid_mismatch", "grid_note"]
