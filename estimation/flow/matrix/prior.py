"""A book's prior as the analyst sees it: labelled rates, each with its source."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation.flow.arrays import ratio
from estimation.flow.layout import Layout
from estimation.flow.matrix.sources import SOURCE, loan_type
from estimation.flow.matrix.specification import GammaPrior, PriorSpecification
from estimation.flow.matrix.workouts import Workout
from estimation.renamed import former_arguments
from estimation.result import Array
from estimation.states import REPAID


@dataclass(frozen=True, eq=False)
class Prior:
    """The prior's centre, and each cell's standard deviation and source.

    ``observed`` is false for a loan type whose own roll rates have no published source.
    """

    rates: pd.DataFrame
    sd: pd.DataFrame
    sources: pd.DataFrame
    observed: bool
    note: str

    @classmethod
    @former_arguments(belief="specification", gammas="prior")
    def of(
        cls, specification: PriorSpecification, prior: GammaPrior, peers: str | None = None
    ) -> Prior:
        layout, kind = specification.layout, loan_type(specification.layout.category)
        mean, variance = prior.mean[0], prior.variance[0]
        variance = variance * (1 - ratio(variance, variance.sum(axis=1, keepdims=True)))
        variance = np.minimum(variance, mean * (1 - mean))
        published = f"{SOURCE}, {kind.label}"
        borrowed = f"Half from peers ({peers}), half from " if peers else ""
        sources = np.full(mean.shape, borrowed + published, dtype=object)
        sources[layout.first_noncurrent :] += "; the split among exits is assumed"
        sources[0] = f"{published}, scaled to this book's average level"
        if REPAID in layout.exits:
            sources[:, -1] = "Assumed"
        if workout := Workout.of(layout):
            sources[layout.first_noncurrent :] = borrowed + workout.source
        sources[np.isfinite(specification.edits)] = "Set by the analyst"
        note = f"The prior comes from observed roll rates of {kind.label} ({SOURCE})."
        if workout:
            note = (
                f"The prior on how noncurrent {workout.label} leave is learnt from "
                f"{workout.source}. No such source shows early arrears, for which {kind.label} "
                f"stands in ({SOURCE})."
            )
        elif not kind.observed:
            note += " They stand in for this loan type, which has no observed source of its own."
        if not layout.names_give_ages:
            note += " The buckets' names do not say how late they are, so it is held more loosely."

        def labelled(values: NDArray[np.generic]) -> pd.DataFrame:
            return pd.DataFrame(values, index=layout.buckets, columns=layout.states)

        sd, cited = labelled(np.sqrt(variance)), labelled(sources).where(specification.allowed)
        return cls(square(layout, mean), sd, cited, kind.observed or workout is not None, note)


def with_exit_rows(rows: Array) -> Array:
    """Square matrices from (..., bucket, state): nothing leaves an exit."""
    buckets, size = rows.shape[-2:]
    exits = np.broadcast_to(np.eye(size)[buckets:], (*rows.shape[:-2], size - buckets, size))
    return np.concatenate([rows, exits], axis=-2)


def square(layout: Layout, rows: Array) -> pd.DataFrame:
    """One book's rows as a labelled matrix."""
    states = pd.Index(layout.states)
    return pd.DataFrame(with_exit_rows(rows), states.rename("from"), states.rename("to"))
