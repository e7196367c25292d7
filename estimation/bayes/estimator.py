"""The ``bayes`` estimator: its options, its choice of sampler, and its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.bayes.integration import integrate, is_separable
from estimation.bayes.mixing import (
    LEAST_EFFECTIVE_DRAWS,
    MAX_R_HAT,
    PosteriorSample,
    sample_until_mixed,
)
from estimation.bayes.posterior import posterior_density, prior_counts
from estimation.errors import EstimationError, InputError
from estimation.portfolio import Portfolio
from estimation.result import Array
from estimation.shares.layout import Move, require_strength
from estimation.shares.projection import ShareEstimate, data_cautions, labelled
from estimation.shares.quadratic import Regression
from estimation.shares.resampling import require_sampling
from estimation.shares.sampling import Density, spread_out
from estimation.shares.transitions import jones_model

SAMPLERS = {"integration": "Monte Carlo integration", "mcmc": "Markov chain Monte Carlo"}
DEFAULT_STRENGTH = 20.0
# Proposals that integration may make, unasked and asked.
_BUDGETS = {"auto": 1_000_000, "integration": 30_000_000}


@dataclass(frozen=True, eq=False, kw_only=True)
class BayesEstimate(ShareEstimate):
    """The mean of Christodoulakis's posterior, with the draws behind it.

    ``acceptance_rate`` is that of Monte Carlo integration, or None where it was not tried.
    ``r_hat`` and ``effective_draws`` are by cell; R-hat is NaN for integration's draws, which are
    independent. ``concentration`` holds the Dirichlet prior's parameters; ones are the flat prior.
    """

    sample: Array
    sampler: str
    acceptance_rate: float | None
    r_hat: pd.DataFrame
    effective_draws: pd.DataFrame
    concentration: pd.DataFrame

    @cached_property
    def draws(self) -> Array:
        return self.sample

    @cached_property
    def prior_draws(self) -> Array:
        rng = np.random.default_rng([self.seed, 2])
        weights = rng.standard_gamma(self.concentration.to_numpy(), self.sample.shape)
        return weights / weights.sum(axis=2, keepdims=True)


def fit(
    book: Portfolio,
    *,
    prior_rates: Mapping[Move, float] | None = None,
    prior_strength: float | None = None,
    absorbing: Sequence[str] = (),
    impossible: Sequence[Move] = (),
    growth_adjustment: bool = False,
    sampler: str = "auto",
    seed: int = 0,
    draws: int = 8_000,
) -> BayesEstimate:
    """The posterior under normal errors, a 1/sigma prior, and rows that are probabilities.

    The prior is flat, except that a row with ``prior_rates`` is Dirichlet with its mode there and
    the weight of ``prior_strength`` observed loans. ``auto`` uses Monte Carlo integration where
    that accepts enough draws, and Markov chains otherwise; both sample the same posterior.
    ``absorbing`` states and ``impossible`` (from, to) moves restrict the matrix. The
    ``growth_adjustment`` (Jones, A17), which the paper lacks, takes new lending out of the best
    state. Returns a ``BayesEstimate`` with ``draws`` matrices, drawn with ``seed``. Source:
    Christodoulakis, with rows and not columns summing to one.
    """
    require_sampling(seed, draws)
    if sampler not in ("auto", *SAMPLERS):
        raise InputError(f"There is no sampler '{sampler}'; choose auto, integration or mcmc.")
    strength = require_strength(prior_strength, DEFAULT_STRENGTH)
    data, allowed = jones_model(book, absorbing, impossible, growth_adjustment)
    data.require_identified(allowed, spare=1)
    regression = Regression(data.opening, data.closing, allowed)
    counts = prior_counts(prior_rates, strength, data.states, allowed)
    density = posterior_density(regression, counts)
    used, sample, acceptance = _sample(density, sampler, draws, np.random.default_rng(seed))

    def by_cell(values: Array) -> pd.DataFrame:
        return labelled(data, np.where(regression.free, regression.matrices(values), np.nan))

    matrices = regression.matrices(spread_out(sample.cells, draws))
    mean = regression.matrices(sample.cells.mean(axis=(0, 1)))
    converged = used == "integration" or sample.mixed
    diagnostics: dict[str, float | int | str] = {
        "Transitions used": len(data),
        "Sampler": SAMPLERS[used],
        "Draws": draws,
        "Smallest effective sample size": int(sample.effective_draws.min()),
    }
    if used == "mcmc":
        diagnostics["Largest R-hat"] = float(sample.r_hat.max())
    if acceptance is not None:
        diagnostics["Acceptance rate of integration"] = acceptance
    return BayesEstimate(
        method="bayes",
        book=book,
        matrix=labelled(data, mean),
        allowed=labelled(data, allowed),
        converged=converged,
        cautions=(*(() if converged else (_unmixed(sample),)), *data_cautions(data, mean)),
        diagnostics=diagnostics,
        transitions=data,
        seed=seed,
        sample=matrices,
        sampler=used,
        acceptance_rate=acceptance,
        r_hat=by_cell(sample.r_hat),
        effective_draws=by_cell(sample.effective_draws),
        concentration=labelled(data, (1 + counts) * allowed),
    )


def _sample(
    density: Density, sampler: str, draws: int, rng: np.random.Generator
) -> tuple[str, PosteriorSample, float | None]:
    acceptance = None
    if sampler != "mcmc" and is_separable(density):
        cells, acceptance = integrate(density, draws, _BUDGETS[sampler], rng)
        if len(cells) == draws:
            each = np.ones(cells.shape[1])
            return (
                "integration",
                PosteriorSample(cells[:, None], each * np.nan, each * draws),
                acceptance,
            )
    if sampler == "integration":
        reason = (
            "needs every state to be able to reach the last one in a single move"
            if acceptance is None
            else f"kept {acceptance * 1e6:,.0f} in a million proposals, too few for {draws:,} draws"
        )
        raise EstimationError(
            f"Monte Carlo integration {reason}; choose the automatic or MCMC sampler, which draws "
            "from the same posterior."
        )
    return "mcmc", sample_until_mixed(density, draws, rng), acceptance


def _unmixed(sample: PosteriorSample) -> str:
    return (
        f"The sampler's chains do not yet agree (R-hat {sample.r_hat.max():.3f}, wanted at most "
        f"{MAX_R_HAT}; {sample.effective_draws.min():,.0f} effective draws, wanted "
        f"{LEAST_EFFECTIVE_DRAWS}), so treat the figures as rough or ask for more draws."
    )
