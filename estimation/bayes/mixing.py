"""Markov chains run until their diagnostics pass, or plainly will not."""

from dataclasses import dataclass

import numpy as np

from estimation.bayes.diagnostics import diagnostics
from estimation.result import Array
from estimation.shares.column_pairs import PairedChains, chains_for
from estimation.shares.sampling import Density

MAX_R_HAT = 1.01
LEAST_EFFECTIVE_DRAWS = 400
LEAST_SWEEPS = 250
# Lines drawn along, per chain: a few seconds' work.
_MAX_STEPS = 60_000
# Paired chains take many more steps, each far cheaper than a line through every cell.
_PAIRED_ALLOWANCE = 5
_MAX_THINNING = 64
# A run with a larger R-hat than this has not yet found the posterior.
_WARMING_UP = 1.05
_SUSPECTS = 16


@dataclass(frozen=True)
class PosteriorSample:
    """Draws (sweep, chain, cell), with each cell's rank-normalised R-hat and bulk ESS."""

    cells: Array
    r_hat: Array
    effective_draws: Array

    @property
    def mixed(self) -> bool:
        enough = self.effective_draws.min() >= LEAST_EFFECTIVE_DRAWS
        return bool(enough and self.r_hat.max() <= MAX_R_HAT)


Sample = PosteriorSample


def diagnosed(cells: Array) -> PosteriorSample:
    return PosteriorSample(cells, *diagnostics(cells))


def sample_until_mixed(density: Density, draws: int, rng: np.random.Generator) -> PosteriorSample:
    """At least ``draws`` draws. A run that has not mixed is extended, or if it is far from mixing
    becomes more warm-up for one twice as long. Long runs are thinned, which bounds memory."""
    chains = chains_for(density, rng)
    kept = max(LEAST_SWEEPS, -(-draws // len(chains.cells)))
    is_paired = isinstance(chains, PairedChains)
    every, budget = (2, _PAIRED_ALLOWANCE * _MAX_STEPS) if is_paired else (1, _MAX_STEPS)
    cells = chains.run(kept, every)
    while not (sample := _screened(cells)).mixed:
        start, sweeps = cells, len(cells) // 8
        if sample.r_hat.max() > _WARMING_UP:
            chains.learn_lines(cells[len(cells) // 2 :])
            start, sweeps, every = cells[:0], kept, 2 * every
        elif len(cells) >= 2 * kept:
            start, sweeps, every = cells[::-2][::-1], sweeps // 2, 2 * every
        budget -= sweeps * every * chains.steps_per_sweep
        if budget < 0 or every > _MAX_THINNING:
            return diagnosed(cells)
        cells = np.concatenate([start, chains.run(sweeps, every)])
    return sample


def _screened(cells: Array) -> PosteriorSample:
    """The cells whose chains differ most, if those have not mixed, and otherwise all."""
    if cells.shape[-1] > 2 * _SUSPECTS:
        means = np.vstack([half.mean(axis=0) for half in np.array_split(cells, 2)])
        spread = np.maximum(cells[::10].var(axis=(0, 1)), np.finfo(float).tiny)
        suspects = diagnosed(cells[..., np.argsort(means.var(axis=0) / spread)[-_SUSPECTS:]])
        if not suspects.mixed:
            return suspects
    return diagnosed(cells)
