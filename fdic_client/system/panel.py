"""Call reports as the screen needs them: one loan type cleaned, beside the whole bank's figures."""

import pandas as pd

from estimation.screening.score import MIX
from estimation.states import NONCURRENT
from fdic_client.call_reports.accounts import ACCOUNT_FIELDS, bank_accounts
from fdic_client.call_reports.cleaning import clean_panel
from fdic_client.call_reports.flows import split_year_to_date
from fdic_client.categories import API_FIELDS, fields_for

_MIX_FIELDS = {
    key: API_FIELDS[key].balance
    for key in (
        "construction",
        "commercial_real_estate",
        "residential",
        "multifamily",
        "farmland",
        "commercial_industrial",
        "agricultural",
        "consumer",
    )
}
_CARDS = API_FIELDS["credit_card"].balance
BALANCES_BY_TYPE = (*_MIX_FIELDS.values(), _CARDS)


def panel_fields(category: str) -> tuple[str, ...]:
    """The fields that ``screening_panel`` reads."""
    return tuple(dict.fromkeys((*fields_for("total", category), *ACCOUNT_FIELDS)))


def screening_panel(table: pd.DataFrame, category: str = "total") -> pd.DataFrame:
    """A standard table cleaned, with what the score needs to know about the whole bank."""
    panel = clean_panel(table, category)
    whole = panel if category == "total" else clean_panel(table)
    amounts = table.reindex(columns=["NETINC", "ELNATR", *BALANCES_BY_TYPE])
    before_provisions = amounts["NETINC"] + amounts["ELNATR"]
    income = split_year_to_date(before_provisions, panel["period"], panel["follows"])
    mix = {MIX + key: amounts[field] for key, field in _MIX_FIELDS.items()}
    mix[f"{MIX}consumer"] = mix[f"{MIX}consumer"].fillna(amounts[_CARDS])
    accounts = bank_accounts(table)
    accounts = accounts.drop(columns=panel.columns, errors="ignore")
    panel = panel.assign(
        all_noncurrent=whole[NONCURRENT],
        operating_income=income,
        **(mix if category == "total" else {}),
    )
    return pd.concat([panel, accounts], axis=1)
