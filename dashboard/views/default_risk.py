"""PD, LGD and expected loss in the supervisor's sense: for the book, and by state."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Metric, Metrics, Table, Text
from dashboard.cache import cached
from dashboard.formats import percent, span, whole_percent
from dashboard.views.projections import with_ends
from estimation import Estimate, Portfolio
from estimation.default_risk import PERFORMING, recovery_rate, risk_by_state
from estimation.flow import FlowEstimate
from estimation.periods import QUARTERS_A_YEAR
from estimation.states import state_label

_LABELS = {"pd": "PD, one year", "lgd": "LGD", "expected_loss": "Expected loss"}
_HELP = {
    "pd": "The chance that a performing dollar is noncurrent (90 days late or nonaccrual) or "
    "charged off at some time within a year.",
    "lgd": "The net loss on a defaulted dollar, after cures, repayments and recoveries.",
    "expected_loss": "PD times LGD times performing loans, as a share of all loans.",
    "lifetime": "Net loss on today's loans as they run off, with none on guaranteed arrears.",
}
_by_state = cached(16)(risk_by_state)


def headline(analysis: Analysis, estimate: Estimate) -> Iterator[Block]:
    """The bank review's figures for a bank's book; for any other, those of its own matrix."""
    book = estimate.book
    if book.is_call_report and book.periods_per_year >= QUARTERS_A_YEAR:
        from dashboard.banks import book_figures

        yield from _reviewed(book, book_figures(analysis))
    elif not _ends_in_default(estimate):
        yield Metrics(list(_from_matrix(estimate)))


def by_state(estimate: Estimate) -> Iterator[Table]:
    """Nothing where default is itself the end, as for ratings, whose own table follows."""
    if _ends_in_default(estimate):
        return
    table = _by_state(estimate).dropna(axis=1, how="all")
    recovered = recovery_rate(estimate)
    yield Table(
        "PD, LGD and expected loss by state, at these rates",
        table.rename(index=state_label, columns=with_ends(_LABELS)).rename_axis("State"),
        percent,
        ends_in_total=True,
        caption="Default is becoming noncurrent or being charged off, with 90% ranges. The loss is "
        "what is charged off before the loan cures or is repaid, "
        + (f"less recoveries of {recovered:.0%}" if recovered else "before any recoveries")
        + ". These are averages over the window, and a loan that defaults and leaves within one "
        "period is not seen; the bank review's figures are for the year ahead.",
    )


def _ends_in_default(estimate: Estimate) -> bool:
    return set(estimate.book.noncurrent_states) <= set(estimate.absorbing)


def _reviewed(book: Portfolio, figures: dict[str, Any]) -> Iterator[Block]:
    def metric(key: str, name: str, show: formats.Format = percent, more: str = "") -> Metric:
        ends = span(figures[f"{name}_low"], figures[f"{name}_high"], show)
        return Metric(
            _LABELS.get(key, "Lifetime loss"),
            show(figures[name]),
            f"90% range {ends}{more}",
            _HELP[key],
        )

    held = book.allowance.iloc[-1] / book.loans.iloc[-1] if book.allowance is not None else np.nan
    beside = f"; allowance {percent(held)}" if book.category == "total" and pd.notna(held) else ""
    yield Metrics(
        [
            metric("pd", "pd_one_year"),
            metric("lgd", "lgd", whole_percent),
            metric("expected_loss", "expected_loss_rate"),
            metric("lifetime", "lifetime_loss_rate", more=beside),
        ]
    )
    guaranteed = (
        book.series.get("guaranteed_noncurrent", 0 * book.loans).iloc[-1] / book.loans.iloc[-1]
    )
    yield Text(
        "PD, LGD and the two losses are the bank review's, which weighs this book's record against "
        "other banks' and does not change with the estimator."
        + f" Of its loans, {percent(guaranteed)} are noncurrent under a US guarantee."
        * bool(guaranteed > 0)
    )


def _from_matrix(estimate: Estimate) -> Iterator[Metric]:
    risk = _by_state(estimate).loc[PERFORMING]
    helps = _HELP | {"expected_loss": "PD times LGD, as a share of performing loans."}
    for name, label in _LABELS.items():
        if pd.notna(risk[name]):
            ends = f"90% range {span(risk[f'{name}_low'], risk[f'{name}_high'])}"
            yield Metric(
                label, percent(risk[name]), ends, f"{helps[name]} At the Matrix page's rates."
            )
    if isinstance(estimate, FlowEstimate) and pd.notna(risk["lgd"]):
        rate, low, high = estimate.lifetime_loss() * (1 - recovery_rate(estimate))
        assumed = " It rests on an assumed pace of repayment." * (estimate.book.repaid is None)
        help = f"Charge-offs less recoveries on today's loans as they run off.{assumed}"
        yield Metric("Lifetime loss", percent(rate), f"90% range {span(low, high)}", help)
