"""The former names of ``estimation.flow.matrix.likelihood``."""

from estimation.flow.matrix.likelihood import balance_likelihood as weigh_evidence

__all__ = ["weigh_evidence"]
