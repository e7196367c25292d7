"""How far outcomes have fallen from their projections, among banks of a size."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from estimation.result import Array

# The spread that no size removes: the industry's own, in logarithms. Assumed, as its record holds
# one crisis, which the model has seen.
LEAST_SPREAD = 0.3
MOST_SPREAD = 1.2
HIGHEST_OUTCOME = 0.9
# The share of a book's own noise that lasts, and so blurs its expected loss too. Assumed.
LASTING_SHARE = 0.35
_SMALL_RATE = 0.002


class Spread(NamedTuple):
    """A rate plus its ``shift`` is lognormal. Arrays are shaped like ``mean``."""

    mean: Array
    noise: Array
    shift: Array

    @classmethod
    def of(cls, mean: Array, millions: Array, constants: Array) -> "Spread":
        """For expected rates on loans of these sizes. ``constants`` are the logarithm of the noise
        at $100 million and a rate of 1%, its slopes on log size and log rate, and the shift."""
        level, on_size, on_rate, shift = constants
        size, rate = np.maximum(millions, 0.1) / 100, (np.maximum(mean, 0) + _SMALL_RATE) / 0.012
        noise = np.minimum(np.exp(level) * size**on_size * rate**on_rate, MOST_SPREAD)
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
