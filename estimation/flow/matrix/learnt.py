"""Priors learnt from reported flows, as written by ``make refit``."""

# Fitted: quarterly shares of noncurrent loans cured, repaid and charged off; the rise in the
# share repaid with visible falls; and the prior's weight, in loans.
WORKOUTS = {
    "farm": (0.0292, 0.1225, 0.0325, 0.4002, 26),
    "business": (0.0196, 0.1153, 0.0380, 0.0000, 12),
    "bank": (0.0211, 0.1240, 0.0380, 0.0000, 12),
}
