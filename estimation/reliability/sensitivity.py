"""How the one-year probability of charge-off moves with priors, supports and window."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from estimation.errors import RollwatchError
from estimation.registry import METHODS
from estimation.reliability.variations import Options, Variation, variations
from estimation.result import Estimate

AS_CHOSEN = ("As chosen", "The present settings")


def default_sensitivity(
    estimate: Estimate,
    options: Options | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Refit with one choice changed at a time. ``options`` are those that made the estimate.

    A row per ``kind`` and ``change``, the estimate itself first. ``probability`` is the one-year
    probability of charge-off of the book's latest loans at each matrix's rates, whatever window it
    came from; a column for each origin follows. A refit that is refused or unsettled is NaN, with
    the ``problem``. ``progress`` is told how many refits are done, and how many there are. The
    changes are listed in docs/methods/marks.md.
    """
    options = options or {}
    rows = {AS_CHOSEN: _probabilities(estimate, estimate)}
    changes = variations(estimate, options)
    for done, change in enumerate(changes, start=1):
        rows[change.kind, change.label] = _refitted(estimate, options, change)
        if progress:
            progress(done, len(changes))
    index = pd.MultiIndex.from_tuples(list(rows), names=["kind", "change"])
    columns = ["probability", *estimate.origins, "problem"]
    return pd.DataFrame(list(rows.values()), index).reindex(columns=columns).fillna({"problem": ""})


def _refitted(estimate: Estimate, options: Options, change: Variation) -> dict[str, Any]:
    try:
        refit = METHODS[estimate.method].fit(
            change.book or estimate.book, **{**options, **change.options}
        )
        if refit.converged:
            return _probabilities(refit, estimate)
        problem = "The fit did not converge."
    except RollwatchError as error:
        problem = str(error)
    return {"probability": np.nan, "problem": problem}


def _probabilities(refit: Estimate, estimate: Estimate) -> dict[str, Any]:
    by_origin = refit.default_probability(refit.book.periods_per_year).iloc[-1]
    return {**by_origin.to_dict(), "probability": refit.default_of(estimate.book), "problem": ""}
