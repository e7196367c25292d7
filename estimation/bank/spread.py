"""How far outcomes have fallen from their projections, among banks of a size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimation.result import Array

# The spread that no size removes: the industry's own, in logarithms. Assumed, as its record holds
# one crisis, which the model has seen.
LEAST_SPREAD = 0.3
# The widest that a small book's own noise can be, in logarithms.
MOST_SPREAD = 1.2
# The share of its loans that an outcome approaches at worst.
HIGHEST_OUTCOME = 0.9
# The share of a book's own noise that lasts, and so blurs its expected loss too. Assumed.
LASTING_SHARE = 0.35


class Spread(NamedTuple):
    """A rate plus its ``shift`` is lognormal. Arrays are shaped like ``mean``."""

    mean: Array
    noise: Array
    shift: Array

    @classmethod
    def of(cls, mean: Array, millions: Array, constants: Array) -> "Spread":
        """For expected rates on loans of these sizes. ``constants`` are the logarithm of the noise
        at $100 million, its slope on log size, and the shift."""
        level, on_size, shift = constants
        noise = np.exp(level) * (np.maximum(millions, 0.1) / 100) ** on_size
        noise = np.minimum(noise + 0 * mean, MOST_SPREAD)
        return cls(mean, noise, shift * noise**2)

    def at(self, score: ArrayLike) -> Array:
        """The outcome at a standard normal ``score``. It approaches ``HIGHEST_OUTCOME`` at most,
        and may be a little below zero, as when recoveries exceed charge-offs."""
        sd = np.hypot(LEAST_SPREAD, self.noise)
        outcome = (self.mean + self.shift) * np.exp(sd * np.asarray(score) - sd**2 / 2) - self.shift
        excess, room = (
            np.maximum(outcome - self.mean, 0),
            np.maximum(HIGHEST_OUTCOME - self.mean, 1e-9),
        )
        return outcome - excess + excess / (1 + excess / room)

    def of_the_mean(self, score: float) -> Array:
        """The same for the expected rate itself, which is better known than any outcome."""
        sd = np.hypot(LEAST_SPREAD, LASTING_SHARE * self.noise)
        return self.mean / (self.mean + (1 - self.mean) * np.exp(-sd * score))
