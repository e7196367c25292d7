"""What cleaning says about each thing it finds."""

import pandas as pd

from estimation.portfolio import Note

# A finding's name, which is also its column in a cleaned panel: the note's kind and its text.
FINDINGS = {
    "loans_rebuilt": ("substitute", "Gross loans are net loans plus the allowance."),
    "asset_arrears": (
        "substitute",
        "Arrears on all assets stand in for arrears on loans; they also count debt securities, "
        "which few banks have past due.",
    ),
    "nonaccrual_derived": (
        "substitute",
        "Nonaccrual loans are noncurrent loans less those 90 or more days past due.",
    ),
    "unsplit": (
        "substitute",
        "Only the sum of loans 90 or more days past due and nonaccrual is reported, so the whole "
        "book shows them as one state, noncurrent.",
    ),
    "late_capped": (
        "impossible",
        "The amount 90 or more days past due exceeded noncurrent loans, and is cut to that total.",
    ),
    "small_bank_fields": (
        "substitute",
        "Farm arrears and charge-offs come from the memorandum that banks without foreign offices "
        "file.",
    ),
    "farm_unreported": (
        "false_zero",
        "A bank under $300 million need not report farm arrears if farm loans are 5% of its loans "
        "or less, so they are missing, not zero.",
    ),
    "false_zero": (
        "false_zero",
        "Zeros that mean 'not collected' are treated as missing, not as an absence of arrears or "
        "losses.",
    ),
    "impossible": (
        "impossible",
        "Balances that cannot be right (negative, or arrears above total loans) are treated as "
        "missing.",
    ),
    "no_loans": ("gap", "No loans of this type were held, so there is no transition to measure."),
    "gap": (
        "gap",
        "Balances are missing or incomplete; transitions into and out of these quarters are left "
        "out.",
    ),
    "differenced": (
        "year_to_date",
        "Charge-offs are reported year to date; each quarter's is the change since the quarter "
        "before, within the year.",
    ),
    "net_for_gross": (
        "net_for_gross",
        "Net charge-offs stand in for missing gross charge-offs, which understates them by the "
        "recoveries.",
    ),
    "negative_flow": (
        "negative_flow",
        "Slightly negative charge-offs (a restatement, or recoveries above losses) count as zero.",
    ),
    "implausible_flow": (
        "negative_flow",
        "Charge-offs that are far below zero, or above the whole book, are treated as missing; a "
        "merger, a restatement or a change in accounting is the usual cause.",
    ),
    "securities_losses": (
        "impossible",
        "Net charge-offs exceed the arrears and allowance that the quarter began with, and are "
        "treated as missing; a thrift's provisions then included write-downs of securities.",
    ),
    "missing_flow": ("gap", "Charge-offs are not available."),
    "likely_merger": (
        "merger",
        "The book grew abruptly, most likely by a merger or a bulk purchase; the transition is "
        "left out.",
    ),
    "likely_sale": (
        "merger",
        "The book shrank abruptly, most likely by a sale or a transfer; the transition is left "
        "out.",
    ),
    "membership": (
        "merger",
        "The total moved abruptly, as when a large bank joins or leaves the group; the transition "
        "is left out.",
    ),
    "cards_return": (
        "break",
        "Card balances jump, presumably as securitised loans returned to balance sheets; the "
        "transition is left out.",
    ),
    "auto_split": (
        "break",
        "Auto loans leave this loan type for one of their own; the transition is left out.",
    ),
    "types_complete": (
        "break",
        "Reporting by loan type becomes complete; the transition is left out.",
    ),
    "banks_dropped": (
        "gap",
        "Banks with missing or impossible balances are left out of the sum; they hold under a "
        "tenth of the loans.",
    ),
    "flow_scaled": (
        "gap",
        "Banks holding over 1% of the loans have no usable charge-offs, and are given the rate of "
        "the others.",
    ),
}

WITH_FARM_LOANS = Note(
    "scope",
    "These arrears take in loans to states and, at banks without foreign offices, farm production "
    "loans, so the balance does too.",
)
WHOLE_BANK_BUFFERS = Note("scope", "Allowance and tier 1 capital cover all loans, not this type.")


def notes_from(findings: pd.DataFrame) -> list[Note]:
    """A note for each finding that is true in some period. ``findings`` is indexed by period."""
    return [
        Note(kind, text, tuple(findings.index[findings[name].to_numpy(bool)]))
        for name, (kind, text) in FINDINGS.items()
        if name in findings and findings[name].any()
    ]
