"""Why a bank stands where it does, in a supervisor's words."""

from typing import Any

import pandas as pd

from estimation.periods import QUARTERS_A_YEAR
from estimation.screening.score import CAPITAL_BASIS, LOAN_BASIS, LOSSES, ONE_OFF_LOSS, SEVERITY

# Below these scores, naming a bank's largest weakness would only mislead.
LOW_SCORE = {CAPITAL_BASIS: 0.10, LOAN_BASIS: 0.015}
# A loan type is named as a concentration from this share of the basis.
CONCENTRATION = {CAPITAL_BASIS: 1.0, LOAN_BASIS: 0.25}
# Tier 1 capital below this share of assets is worth saying first.
THIN_CAPITAL = 0.05

PROBLEMS = {
    "uninsured": "not insured, or a foreign bank's branch",
    "inconsistent": "its arrears are negative or exceed its loans",
    "no_loans": "it reports no such loans",
    "no_balances": "its loans or arrears are missing from this quarter's report",
    "no_capital": "it reports neither tier 1 capital nor equity",
    "no_projection": "its history is too short to project",
}
_LOAN_TYPES = {
    "construction": "Construction loans",
    "commercial_real_estate": "Commercial property loans",
    "residential": "Home loans",
    "multifamily": "Multifamily loans",
    "farmland": "Farmland loans",
    "commercial_industrial": "Business loans",
    "agricultural": "Farm loans",
    "consumer": "Consumer loans",
}


def main_reasons(banks: pd.DataFrame) -> list[str]:
    """For each scored bank the largest part of its score; for the others, why they have none."""
    return [_reason(bank) for bank in banks.itertuples()]


def data_notes(banks: pd.DataFrame) -> pd.Series:
    """What weakens a scored bank's figures; empty where nothing does."""
    findings = {
        "Under a year of history, so the projection rests on the priors.": (
            banks["transitions"] < QUARTERS_A_YEAR
        ),
        "Loans jumped or fell this quarter, as in a merger or sale.": banks["merger"],
        "No charge-offs reported, so their rate is the prior's.": ~banks["reports_charge_offs"],
        "The fit did not converge.": ~banks["converged"],
        "Equity stands in for tier 1 capital.": banks["capital_is_equity"],
        "No allowance reported.": banks["allowance"].isna() & banks["capital"].notna(),
    }
    notes = pd.Series("", banks.index)
    for text, applies in findings.items():
        notes = notes.mask(applies & banks["score"].notna(), notes + " " + text)
    return notes.str.strip()


def _reason(bank: Any) -> str:
    if pd.isna(bank.score):
        return f"No score: {PROBLEMS[bank.problem or 'no_capital']}."
    if bank.buffer <= 0:
        return "Losses have used up its allowance and capital."
    if bank.score < LOW_SCORE[bank.score_basis]:
        is_earned = bank.score - getattr(bank, "earnings", 0) >= LOW_SCORE[bank.score_basis]
        return (
            "Earnings cover most projected losses." if is_earned else "Projected losses are small."
        )
    weakness = _largest_part(bank)
    if bank.capital < THIN_CAPITAL * bank.assets:
        capital = f"{bank.capital / bank.assets:.1%} of assets" if bank.capital > 0 else "gone"
        return f"Capital is {capital}; {weakness[0].lower()}{weakness[1:]}."
    return f"{weakness}."


def _largest_part(bank: Any) -> str:
    part, basis = max(LOSSES, key=lambda name: getattr(bank, name)), bank.score_basis
    if part == "foreclosed_property":
        return f"Foreclosed property is {bank.foreclosed_property / SEVERITY:.0%} of {basis}"
    if part == "operating_losses":
        return f"Losing {bank.operating_losses:.0%} of {basis} a year before provisions"
    if part == "earnings_swing":
        return f"Earnings swing by {bank.earnings_swing:.0%} of {basis} over nine quarters"
    if part == "one_off_loss":
        loss = f"${1000 * ONE_OFF_LOSS:,}"
        return f"So small that one loss of {loss} is {bank.one_off_loss:.0%} of {basis}"
    if part == "recession":
        return f"A severe recession would add losses of {bank.recession:.0%} of {basis}"
    if part == "own_loans":
        return _own_loans(bank)
    if bank.riskiest_type in _LOAN_TYPES and bank.riskiest_exposure >= CONCENTRATION[basis]:
        return f"{_LOAN_TYPES[bank.riskiest_type]} are {bank.riskiest_exposure:.0%} of {basis}"
    if basis == CAPITAL_BASIS:
        return f"Loans are {bank.loans / bank.buffer:.1f} times {basis}"
    return "Its own arrears are below those of banks with similar loans"


def _own_loans(bank: Any) -> str:
    noncurrent, before = bank.noncurrent_rate, bank.noncurrent_rate_year_ago
    if bank.charge_off_rate > max(noncurrent, bank.past_due_rate):
        return f"Charged off {bank.charge_off_rate:.1%} of loans in the past year"
    if bank.past_due_rate > noncurrent:
        return f"{bank.past_due_rate:.1%} of loans are 30-89 days past due"
    if bank.projected_noncurrent_rate > 2 * noncurrent:
        return f"Its history points to {bank.projected_noncurrent_rate:.1%} of loans noncurrent"
    trend = f", up from {before:.1%} a year ago" if noncurrent > 1.25 * before else ""
    return f"{noncurrent:.1%} of loans are noncurrent{trend}"
