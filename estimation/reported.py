"""What a lender may report beside its balances, under the names of the plain layout."""

# Amounts within a period, or within the several periods since the figure before.
GROSS_FLOWS = {
    "nonaccrual_additions": "Additions to nonaccrual",
    "nonaccrual_cured": "Nonaccrual loans returned to accrual",
    "nonaccrual_repaid": "Nonaccrual loans repaid",
    "nonaccrual_charged_off": "Nonaccrual loans charged off",
    "nonaccrual_sold": "Nonaccrual loans sold",
    "nonaccrual_foreclosed": "Nonaccrual loans foreclosed",
    "nonaccrual_other": "Other changes in nonaccrual loans",
    "accruing_repaid": "Accruing loans repaid",
}
# Parts of the balances, which are no states of their own.
MEMO_BALANCES = {
    "nonaccrual_opening": "Nonaccrual loans at the period's start",
    "guaranteed_past_due": "Guaranteed part of past-due loans",
    "guaranteed_noncurrent": "Guaranteed part of noncurrent loans",
    "maturing_within_year": "Loans maturing within a year",
}
# The whole lender's, within a period.
INCOME = {
    "pre_provision_income": "Income before provisions and tax",
    "net_income": "Net income",
    "dividends": "Dividends",
}
# The whole lender's, at a period's end.
BALANCE_SHEET = {
    "total_assets": "Total assets",
    "risk_weighted_assets": "Risk-weighted assets",
    "total_capital": "Total capital",
}
REPORTED = GROSS_FLOWS | MEMO_BALANCES | INCOME | BALANCE_SHEET
