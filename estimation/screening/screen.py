"""The whole screen: batches of banks shared over workers, then one ranking."""

from collections.abc import Callable, Iterable

import pandas as pd

from estimation.screening.figures import REVIEWED, bank_figures
from estimation.screening.reasons import data_notes, main_reasons
from estimation.screening.score import ALL_PARTS, PARTS, score_banks

Cleaner = Callable[[pd.DataFrame, str], pd.DataFrame]

COLUMNS = (
    "rank",
    "cert",
    "period",
    "name",
    "state",
    "score",
    "score_change",
    "default_probability",
    "past_due_rate",
    "noncurrent_rate",
    "projected_noncurrent_rate",
    "charge_off_rate",
    "projected_charge_off_rate",
    "texas_ratio",
    "assets",
    "all_loans",
    "loans",
    "buffer",
    "score_basis",
    *PARTS,
    "reason",
    "data_note",
    *ALL_PARTS[len(PARTS) :],
    *REVIEWED,
)


def screen(
    batches: Iterable[pd.DataFrame],
    clean: Cleaner,
    as_of: pd.Period,
    category: str = "total",
    *,
    jobs: int = -1,
    batch_done: Callable[[int], None] | None = None,
) -> pd.DataFrame:
    """``COLUMNS`` for every bank that reported for ``as_of``: worst first, the unscored last.

    Each batch holds its banks' whole histories, and ``clean`` makes it a panel of one loan type.
    Tasks take and return plain tables and read no files, so a cluster can run them as they are:
    ``with joblib.parallel_config("dask"):``.
    """
    from joblib import Parallel, delayed

    tasks = (delayed(_two_quarters)(batch, clean, as_of, category) for batch in batches)
    results = []
    for result in Parallel(jobs, prefer="threads", return_as="generator_unordered")(tasks):
        results.append(result)
        if batch_done:
            batch_done(len(results))
    now, before = (pd.concat(quarter).sort_index() for quarter in zip(*results, strict=True))
    whole_bank = category == "total"
    banks = now.join(score_banks(now, whole_bank))
    earlier = score_banks(before, whole_bank).reindex(now.index)
    comparable = earlier["score_basis"] == banks["score_basis"]
    banks = banks.assign(
        period=str(as_of),
        name=banks["name"].fillna("Certificate " + banks.index.to_series().astype("str")),
        score_change=(banks["score"] - earlier["score"]).where(comparable),
        rank=banks["score"].rank(ascending=False, method="first").astype("Int64"),
        reason=main_reasons(banks),
        data_note=data_notes(banks),
    )
    order = {"rank": True, "texas_ratio": False, "cert": True}
    ranked = banks.reset_index().sort_values(
        list(order), ascending=list(order.values()), ignore_index=True
    )
    return ranked[list(COLUMNS)]


def _two_quarters(
    batch: pd.DataFrame, clean: Cleaner, as_of: pd.Period, category: str
) -> tuple[pd.DataFrame, pd.DataFrame]:
    panel = clean(batch, category)
    return bank_figures(panel, as_of, category), bank_figures(panel, as_of - 1, category)
