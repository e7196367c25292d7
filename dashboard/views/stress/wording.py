"""The sentences and names that the stress page and the stress command share."""

import pandas as pd

from dashboard import formats
from dashboard.views.wording import RATE_LABELS
from estimation.bank.stress import BankStress
from estimation.macro import pandemic
from estimation.macro.variables import UNEMPLOYMENT, variable
from estimation.stress import StressModel
from estimation.stress.scenarios import as_edited
from estimation.stress.strain import TEST_QUARTERS

PATH_LABELS = {**RATE_LABELS, "loss_rate": "Net loss so far"}
BUFFER_LABELS = {
    "allowance": "Allowance",
    "tier1_capital": "Tier 1 capital",
    "allowance_and_tier1_capital": "Allowance plus tier 1 capital",
    "own": "Your own buffer",
}


def share(rate: float) -> str:
    """A projected rate, to no more precision than a stress test has."""
    return formats.percent(rate) if pd.isna(rate) or rate < 0.00995 else f"{rate:.1%}"


def sensitivities_sentence(model: StressModel | BankStress) -> str:
    if isinstance(model, StressModel):
        return (
            f"As chosen, nothing is borrowed: this book's own flow model is fitted to the economy, "
            f"{model.book.window}. The bank review's figures differ."
        )
    reason = f"This book {model.shortcoming}, so it cannot stand alone. " * bool(model.shortcoming)
    return (
        f"{reason}Losses follow the mix of loans, this book's own arrears and record, and the "
        f"response of {model.sensitivities.industry}, which holds one crisis."
    )


def pandemic_sentence(model: StressModel | BankStress, is_kept: bool) -> str:
    if isinstance(model, BankStress) or not pandemic.in_pandemic(model.book.periods).any():
        return ""
    if is_kept:
        return (
            f"The pandemic quarters ({pandemic.WINDOW}) are kept in the fit. Support held arrears "
            "down then, so the fit underrates the harm that unemployment does."
        )
    return (
        f"The pandemic quarters ({pandemic.WINDOW}) are left out of the fit, because forbearance "
        "and income support held arrears down while unemployment leapt."
    )


def depth(scenario: pd.DataFrame, model: StressModel | BankStress) -> str:
    """Such as "unemployment peaks at 10.0% and house prices fall 30%"."""
    path = as_edited(scenario, model.economy.history.iloc[-1]).head(TEST_QUARTERS)
    parts = (
        [f"unemployment peaks at {path[UNEMPLOYMENT].max():.1f}%"] if UNEMPLOYMENT in path else []
    )
    for name, values in path.items():
        known = variable(str(name))
        if known.kind == "growth":
            lowest = (1 + values / 100).pow(1 / 4).cumprod().min() - 1
            parts.append(f"output falls {-lowest:.1%}" if lowest < 0 else "output does not fall")
        elif known.kind == "index":
            move = f"fall {-values.min():.0f}%" if values.min() < -0.5 else "do not fall"
            parts.append(f"{known.in_sentence} {move}")
    return formats.listed(parts)
