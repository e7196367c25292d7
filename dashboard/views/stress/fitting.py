"""The stress model of an analysis: its book, its macro history and whose sensitivities it takes."""

from contextlib import suppress
from typing import Any

import pandas as pd

from dashboard.analysis import Analysis
from dashboard.banks import assumptions_of, bank_of
from dashboard.blocks import Subject
from dashboard.cache import cached
from dashboard.results import in_window, open_book, subject_of, whole_book
from dashboard.views.macro_data import keeps_pandemic, macro_history, macro_source, macro_subject
from estimation import Portfolio, RollwatchError
from estimation.bank.conditions import reaching
from estimation.bank.stress import BankStress
from estimation.stress import StressModel, fit_stress, industry_sensitivities, scenarios
from estimation.stress.book import in_quarters
from estimation.stress.model import Learn
from fdic_client.call_reports.groups import ALL_BANKS
from fdic_client.call_reports.workbook import INDUSTRY

_NO_HISTORY = (
    "No real macro history is loaded, so the test takes the economy to have been calm up to {}. "
    "To use the real one, upload the Federal Reserve's history or your own under 'Macro data'."
)


def is_industry(book: Portfolio) -> bool:
    return book.name == INDUSTRY or book.name.startswith(ALL_BANKS.label)


def lacks_history(analysis: Analysis) -> bool:
    """Whether a real book has only the simulated economy, which says nothing about it."""
    is_only_simulated = macro_source(analysis).simulated and not analysis.own_macro
    return is_only_simulated and not whole_book(analysis).simulated


def stress_subject(analysis: Analysis) -> Subject:
    return subject_of(analysis) if lacks_history(analysis) else macro_subject(analysis)


def stress_history(analysis: Analysis) -> pd.DataFrame:
    return _history_and_note(analysis)[0]


def fitted_stress(analysis: Analysis) -> tuple[StressModel | BankStress, list[str]]:
    """The model, and a sentence for each liberty taken to fit it."""
    book, (history, note) = in_quarters(open_book(analysis)), _history_and_note(analysis)
    model = model_of(
        book,
        history,
        None,
        analysis.sensitivities,
        keep_pandemic=keeps_pandemic(analysis),
        seed=analysis.seed,
        bank=bank_of(analysis),
        assumptions=assumptions_of(analysis),
    )
    return model, [note] if note else []


@cached(32)
def model_of(
    book: Portfolio,
    history: pd.DataFrame,
    industry: Portfolio | None,
    learn: Learn,
    *,
    keep_pandemic: bool,
    **options: Any,
) -> StressModel | BankStress:
    """The one fit behind the page and the command."""
    lent = None
    if industry is not None:
        with suppress(RollwatchError):
            lent = industry_sensitivities(in_window(industry, None, None), history, keep_pandemic)
    return fit_stress(
        book, history, learn=learn, industry=lent, keep_pandemic=keep_pandemic, **options
    )


def _history_and_note(analysis: Analysis) -> tuple[pd.DataFrame, str | None]:
    today = in_quarters(open_book(analysis)).periods[-1]
    if lacks_history(analysis):
        return scenarios.calm_history(today), _NO_HISTORY.format(today)
    history = macro_history(analysis)
    return reaching(history, today) if analysis.align_dates else (history, None)
