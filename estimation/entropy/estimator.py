"""The ``entropy`` estimator and its result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from estimation.entropy.equations import Design, EntropySolution
from estimation.entropy.layout import lent_transitions, pooled_moves
from estimation.entropy.model import EntropyModel, data_error_scales, largest_total
from estimation.entropy.options import PRESETS, cell_support
from estimation.entropy.options import error_support as checked_errors
from estimation.entropy.options import pool_support as checked_pool
from estimation.entropy.problem import Problem
from estimation.entropy.search import best_pool, candidate_sizes, scan
from estimation.entropy.supports import Numbers, is_given, normalised_entropy
from estimation.errors import InputError
from estimation.portfolio import Portfolio
from estimation.result import Array
from estimation.shares.column_pairs import chains_for
from estimation.shares.layout import Move, require_strength
from estimation.shares.projection import ShareEstimate, data_cautions, labelled
from estimation.shares.resampling import require_sampling
from estimation.shares.sampling import Density, spread_out
from estimation.states import state_label

PROFILE_POINTS = 41


@dataclass(frozen=True, eq=False, kw_only=True)
class EntropyEstimate(ShareEstimate):
    """A matrix and a ``pool_size``: all that is or could be lent, in the book's units.

    ``model`` holds the equations and supports, and ``solution`` their optimum at that size.
    The distributions and entropies are those of Stokes and Gloy (2007), Tables 1 and 2.
    """

    pool_size: float
    model: EntropyModel
    solution: EntropySolution
    sample_size: int

    @property
    def least_pool(self) -> float:
        """The largest observed total of loans and cumulative charge-offs."""
        return self.model.least_pool

    @cached_property
    def pool_distribution(self) -> pd.DataFrame:
        """The ``prior`` and ``posterior`` weight on each ``size`` in the pool's support."""
        pool = self.model.pool
        weights, _ = pool.weights(pool.tilts_for(np.array([self.pool_size])))
        sizes = pd.Index(pool.points, name="size")
        return pd.DataFrame({"prior": pool.prior, "posterior": weights[:, 0]}, index=sizes)

    @cached_property
    def pool_profile(self) -> pd.Series:
        """The least cross-entropy at each pool size; NaN where no matrix is feasible."""
        sizes = candidate_sizes(self.least_pool, self.model.pool.points, PROFILE_POINTS)
        sizes = np.union1d(sizes, self.pool_size)
        values = [candidate.divergence for candidate in scan(self.model, sizes)]
        profile = pd.Series(values, pd.Index(sizes, name="size"), name="cross_entropy")
        return profile.replace(np.inf, np.nan)

    @property
    def pool_entropy(self) -> float:
        """Normalised entropy of the pool's weights: 1 if they are even, 0 if one size is sure."""
        return float(normalised_entropy(self.pool_distribution["posterior"].to_numpy()))

    @cached_property
    def cell_entropy(self) -> pd.DataFrame:
        """Normalised entropy of each cell's weights; 0 for a fixed cell, as in the paper."""
        entropies = np.zeros(self.matrix.shape)
        weights, _ = self.model.cells.weights(self.solution.cell_tilts)
        entropies[self.model.regression.free] = normalised_entropy(weights)
        return self.labelled(entropies)

    @property
    def system_entropy(self) -> float:
        """The mean normalised entropy of the estimated cells."""
        return float(self.cell_entropy.to_numpy()[self.model.regression.free].mean())

    @property
    def probability_support(self) -> Array:
        return self.model.cells.points

    @property
    def pool_support(self) -> Array:
        return self.model.pool.points

    @property
    def error_support(self) -> pd.DataFrame:
        """The points used in each state's equation (a row each), as shares of the pool."""
        scales = self.model.scales(self.pool_size) / self.pool_size
        return pd.DataFrame(np.outer(scales, self.model.errors.points), index=self.matrix.columns)

    @cached_property
    def prior_matrix(self) -> pd.DataFrame:
        """What the estimator would return with no data at all."""
        return self.labelled(self.model.regression.matrices(self._without_data[1].cells))

    @cached_property
    def draws(self) -> Array:
        """Draws from exp(-cross-entropy), taken as normal about its minimum, at this pool size.

        A bootstrap would call a cell precise just because the prior holds it still.
        """
        return self._draws_around(self.model.problem(self.pool_size), self.solution)

    @cached_property
    def prior_draws(self) -> Array:
        return self._draws_around(*self._without_data)

    @cached_property
    def _without_data(self) -> tuple[Problem, EntropySolution]:
        problem = self.model.problem(self.pool_size)
        assert isinstance(problem.design, Design)
        design = replace(problem.design, regressors=problem.design.regressors[:0])
        problem = replace(problem, design=design, targets=np.zeros(0))
        solution = problem.solve()
        assert solution is not None, "the probability support was checked to be feasible"
        return problem, solution

    def _draws_around(self, problem: Problem, solution: EntropySolution) -> Array:
        regression, design = self.model.regression, problem.design
        assert isinstance(design, Design)
        errors = design.weighted(np.maximum(solution.error_variances, 1e-12) ** -0.5)
        priors = np.maximum(solution.cell_variances, 1e-16) ** -0.5
        root = np.zeros((len(priors), len(priors)))
        for column in np.unique(design.columns):
            cells = np.flatnonzero(design.columns == column)
            stacked = np.vstack([errors[column][:, design.rows[cells]], np.diag(priors[cells])])
            root[np.ix_(cells, cells)] = np.linalg.qr(stacked, mode="r")
        one_group, flat = np.ones((1, len(root))), np.zeros(len(root))
        centre = root @ solution.cells
        density = Density(design.rows, root, centre, one_group, flat[:1], flat, 0, design.columns)
        chains = chains_for(density, np.random.default_rng(self.seed))
        sample = chains.run(-(-self.sample_size // len(chains.cells)), chains.thinning)
        return regression.matrices(spread_out(sample, self.sample_size))


def fit(
    book: Portfolio,
    *,
    preset: str = "scaled",
    probability_support: Numbers = None,
    probability_prior: Numbers = None,
    error_support: Numbers = None,
    error_prior: Numbers = None,
    pool_support: Numbers = None,
    pool_prior: Numbers = None,
    prior_rates: Mapping[Move, float] | None = None,
    prior_strength: float | None = None,
    absorbing: Sequence[str] = (),
    impossible: Sequence[Move] = (),
    pool_persists: bool | None = None,
    seed: int = 0,
    draws: int = 2_000,
) -> EntropyEstimate:
    """The matrix and pool size nearest their priors that fit the data (equations 3 to 11).

    ``error_support`` is in shares of the pool and ``pool_support`` in the book's units; the
    ``preset`` supplies whichever is not given. Each ``_prior`` weights its support's points, and
    is even by default. ``prior_rates`` moves cells' prior means, and ``prior_strength`` multiplies
    the cost of leaving them. ``pool_persists`` lets funds stay unlent, which the paper does not.
    Left unset, it is off with the paper's or given errors, and otherwise the totals decide.
    ``absorbing`` states and ``impossible`` (from, to) moves restrict the matrix, and ``draws``
    matrices are drawn with ``seed``. Returns an ``EntropyEstimate``. Source: Stokes and Gloy
    (2007).
    """
    require_sampling(seed, draws)
    if preset not in PRESETS:
        raise InputError(f"There is no preset '{preset}'; choose {' or '.join(PRESETS)}.")
    data = lent_transitions(book)
    is_scaled = preset == "scaled" and not is_given(error_support)
    persists = pool_persists if is_scaled else bool(pool_persists)
    allowed = pooled_moves(data, absorbing, impossible, persists)
    least = largest_total(data)
    pool = checked_pool(pool_support, pool_prior, preset, least, book.unit)
    widest = data.with_pool(pool.points[-1])
    widest.require_occupied(allowed)
    cells = cell_support(
        probability_support, probability_prior, prior_rates, widest.states, allowed
    )
    errors = checked_errors(error_support, error_prior)
    scales = None
    if is_scaled:
        scales = data_error_scales(data, allowed, candidate_sizes(least, pool.points))
    model = EntropyModel(
        data, allowed, cells, errors, pool, scales, require_strength(prior_strength, 1)
    )

    best = best_pool(model)
    assert best.solution is not None
    pooled = data.with_pool(best.size)
    matrix = model.regression.matrices(best.solution.cells.clip(0))
    matrix /= matrix.sum(axis=1, keepdims=True)
    return EntropyEstimate(
        method="entropy",
        book=book,
        matrix=labelled(pooled, matrix),
        allowed=labelled(pooled, allowed),
        cautions=(*_cautions(book, model, matrix), *data_cautions(pooled, matrix)),
        diagnostics={
            "Transitions used": len(data),
            "Error support": "as given" if scales is None else "scaled to the data",
            "Funds may stay in the pool": "yes" if model.pool_persists else "no",
            "Cross-entropy": float(best.divergence),
        },
        transitions=pooled,
        seed=seed,
        pool_size=float(best.size),
        model=model,
        solution=best.solution,
        sample_size=draws,
    )


def _cautions(book: Portfolio, model: EntropyModel, matrix: Array) -> list[str]:
    data, cautions = model.data, []
    if data.book.states != book.states:
        cautions.append(
            "Loans 90+ days past due and nonaccrual loans are merged, as one of the two is always "
            "empty."
        )
    if not model.allowed[-1, :-1].any():
        cautions.append("Nothing is lent from the pool, so its size is only its prior's.")
    turnover = matrix[0, -1]
    if not model.pool_persists and 1 - (1 - turnover) ** book.periods_per_year > 0.5:
        cautions.append(
            f"The model lends its whole pool afresh every {book.period_name}, so the "
            f"{turnover:.0%} of '{state_label(data.states[0])}' loans that return to it reflects "
            "the pool's size and is not a repayment rate; letting funds stay in the pool avoids "
            "this."
        )
    return cautions
