"""The former names of ``estimation.flow.matrix.specification``."""

from estimation.flow.matrix.specification import GammaPrior as Gammas
from estimation.flow.matrix.specification import PriorSpecification as Belief
from estimation.flow.matrix.specification import observed_rates

__all__ = ["Belief", "Gammas", "observed_rates"]
