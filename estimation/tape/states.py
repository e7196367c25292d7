"""The states and exits of a loan tape."""

from estimation.states import (
    CHARGED_OFF,
    CURRENT,
    OTHER_EXIT,
    PAST_DUE_30_59,
    PAST_DUE_60_89,
    PAST_DUE_90,
    REPAID,
    REPURCHASED,
    SOLD,
    state_label,
)

LIVE_STATES = (CURRENT, PAST_DUE_30_59, PAST_DUE_60_89, PAST_DUE_90)
EXITS = (REPAID, CHARGED_OFF, REPURCHASED, SOLD, OTHER_EXIT)

# Ways for money to leave while the loan stays, and for a loan to leave without a word.
PAID_DOWN_OVER_HALF = "paid_down_over_half"
PAID_DOWN_UNDER_HALF = "paid_down_under_half"
SCHEDULED_PRINCIPAL = "scheduled_principal"
PAYDOWNS = (PAID_DOWN_OVER_HALF, PAID_DOWN_UNDER_HALF, SCHEDULED_PRINCIPAL)
VANISHED = "vanished"

_LABELS = {
    REPURCHASED: "Repurchased",
    SOLD: "Sold",
    OTHER_EXIT: "Other exit",
    PAID_DOWN_OVER_HALF: "Paid down by over half",
    PAID_DOWN_UNDER_HALF: "Paid down by under half",
    SCHEDULED_PRINCIPAL: "Scheduled principal",
    VANISHED: "Vanished",
}


def tape_label(state: str) -> str:
    """A tape's state or exit in a supervisor's words."""
    return _LABELS.get(state, state_label(state))
