"""Management strategy evaluation: every rule, through the same random years."""

from traitcomm._studies.evaluation.study import evaluate

__all__ = ["evaluate"]
