"""A bank beside its peers, grouped and averaged much as in the UBPR."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from estimation.bank import rules
from estimation.bank.accounts import column
from estimation.bank.loan_types import LOAN_TYPES
from estimation.bank.ratios import bank_ratios, loan_type_ratios
from estimation.bank.recent import RecentAccounts

FEWEST_PEERS = 5
# Banks with more than this share of their loans in cards are a group of their own.
CARD_SPECIALIST = 0.5
# Each loan type's allowance starts from the average one, with the weight of this many banks.
PRIOR_BANKS = 0.2
# In a peer's allowance, a share of loans above this is an oddity.
_HIGHEST_ALLOWANCE = 0.2
_CARD_BANKS = "Credit card banks"


def peer_table(accounts: pd.DataFrame, period: pd.Period) -> pd.DataFrame:
    """A row for each bank with loans: its ratios, its mix, its noncurrent rates by loan type, and
    its ``group``. Amounts are $ thousand."""
    filings = RecentAccounts.of(accounts, period)
    by_type = loan_type_ratios(filings)
    table = bank_ratios(filings).assign(
        **{
            column(name, item): by_type[item][:, place]
            for item in ("share_of_loans", "noncurrent_rate")
            for place, name in enumerate(LOAN_TYPES)
        }
    )
    size = table["assets"].fillna(table["loans"]) / 1_000
    is_specialist = table[column("credit_card", "share_of_loans")] > CARD_SPECIALIST
    groups = pd.cut(size, [0, *rules.PEER_BANDS, np.inf], right=False, labels=_band_names())
    table["group"] = groups.astype("str").mask(is_specialist, _CARD_BANKS)
    return table[table["noncurrent_rate"].notna() & filings.latest.get("insured", True)]


@dataclass(frozen=True, eq=False)
class Peers:
    """The other banks of a bank's group, and of the whole system, as rows of ``peer_table``."""

    name: str
    banks: pd.DataFrame
    system: pd.DataFrame

    @classmethod
    def of(cls, table: pd.DataFrame, cert: int | None) -> Peers | None:
        """All banks stand in for a group that is too small. None if they are too few as well."""
        others = table.drop(index=cert, errors="ignore")
        if cert not in table.index or len(others) < FEWEST_PEERS:
            return None
        name = table.at[cert, "group"]
        group = others[others["group"] == name]
        if len(group) < FEWEST_PEERS:
            return cls("All banks in the data", others, others)
        return cls(name, group, others)

    def typical(self, ratio: str) -> float:
        """The mean without the highest and lowest 5%."""
        values = self._known(ratio).to_numpy()
        trimmed = int(rules.PEER_TRIM * len(values))
        return np.sort(values)[trimmed : len(values) - trimmed].mean() if len(values) else np.nan

    def percentile(self, ratio: str, value: float) -> float:
        """The percentage of peers that are lower."""
        values = self._known(ratio)
        return 100 * (values < value).mean() if len(values) and pd.notna(value) else np.nan

    def allowance_on(self, shares: pd.Series) -> float:
        """The allowance that banks hold against this mix of loan types, as a share of loans.

        As in the Federal Reserve's SCALE, but from all peers' totals: their allowances regressed
        on their mix, with each type drawn towards its rate in the whole system.
        """
        from scipy.optimize import nnls

        names, rates = [column(name, "share_of_loans") for name in LOAN_TYPES], None
        for banks in (self.system, self.banks):
            known = banks[banks["allowance_rate"].between(0, _HIGHEST_ALLOWANCE)]
            if len(known) < FEWEST_PEERS:
                return np.nan
            held, weight = known["allowance_rate"], np.sqrt(PRIOR_BANKS)
            centre = np.full(len(names), held.mean()) if rates is None else rates
            design = np.vstack([known[names].to_numpy(), weight * np.eye(len(names))])
            rates = nnls(design, np.concatenate([held, weight * centre]))[0]
        return float(shares.reindex(list(LOAN_TYPES), fill_value=0) @ rates)

    def _known(self, ratio: str) -> pd.Series:
        values = self.banks[ratio][np.isfinite(self.banks[ratio])]
        return values if len(values) >= FEWEST_PEERS else values.iloc[:0]


def _band_names() -> list[str]:
    ends = [
        f"${end / 1000:g} billion" if end >= 1000 else f"${end} million" for end in rules.PEER_BANDS
    ]
    spans = (f"of {low} to {high}" for low, high in pairwise(ends))
    return [
        f"Banks with assets {span}" for span in (f"under {ends[0]}", *spans, f"over {ends[-1]}")
    ]
