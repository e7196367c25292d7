"""The review's tables: loan types, the allowance, concentrations, and ratios beside peers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.analysis.link import to_link
from dashboard.blocks import Table
from dashboard.formats import Format, rate, whole_percent
from dashboard.site import HOME
from estimation.bank import Review, rules
from estimation.bank.bank import MILLIONS
from estimation.bank.loan_types import LOAN_TYPES, NAMED_TYPES

RATIOS: dict[str, str] = {
    "pre_provision_return": "Earnings before provisions and tax, over assets",
    "return_on_assets": "Return on assets",
    "net_charge_off_rate": "Net charge-offs, over loans",
    "past_due_rate": "Past due, over loans",
    "noncurrent_rate": "Noncurrent, over loans",
    "guaranteed_noncurrent_rate": "Noncurrent under a US guarantee, over loans",
    "allowance_rate": "Allowance, over loans",
    "loan_growth": "Growth of loans in 36 months, without mergers",
    **rules.RATIO_LABELS,
}


@dataclass(frozen=True)
class Money:
    """The unit in which a bank's amounts read best, and their format in it."""

    unit: str
    divisor: float = 1.0

    @classmethod
    def of(cls, review: Review) -> Money:
        unit = review.bank.book.unit
        if unit not in MILLIONS:
            return cls(unit)
        millions = review.figures["loans"] * MILLIONS[unit]
        best = "$ billion" if millions >= 1e6 else "$ million" if millions >= 1e3 else "$ thousand"
        return cls(best, MILLIONS[best] / MILLIONS[unit])

    def heading(self, name: str) -> str:
        return f"{name}, {self.unit}"


def by_loan_type(
    title: str,
    review: Review,
    columns: Mapping[str, tuple[str, Format | Money]],
    *,
    caption: str,
    links: Sequence[str | None] = (),
) -> Table:
    """A row per loan type, largest first, and one for the bank. Empty columns are left out."""
    types = _largest_first(review).rename(index=LOAN_TYPES)
    whole = pd.DataFrame(review.figures, ["All loans"]).filter(types.columns)
    figures = pd.concat([types, whole]) if len(types) > 1 else whole
    figures["trend"] = figures["noncurrent_rate"] - figures["noncurrent_rate_year_ago"]
    frame, shown = {}, {}
    for name, (heading, show) in columns.items():
        if name in figures and figures[name].notna().any():
            frame[heading] = figures[name] / (show.divisor if isinstance(show, Money) else 1)
            shown[heading] = formats.money if isinstance(show, Money) else show
    table = pd.DataFrame(frame).rename_axis("Loan type")
    if len(types) > 1 and not review.reports_arrears_by_type:
        caption += " This source has arrears in total only, so the split by type is the model's."
    links = links[-len(table) :]
    return Table(title, table, shown, caption=caption, links=links, ends_in_total=len(table) > 1)


def type_links(review: Review, analysis: Analysis, page: str = HOME) -> list[str | None]:
    """Each row's own book, where the source has its arrears, and then all loans."""
    books = [
        name
        if name in NAMED_TYPES and pd.notna(noncurrent) and review.reports_arrears_by_type
        else None
        for name, noncurrent in _largest_first(review)["noncurrent_rate"].items()
    ]
    whole = review.bank.book.category
    return [
        name and to_link(analysis.changed(category=name), page, ".") for name in (*books, whole)
    ]


def loan_types_table(review: Review, links: Sequence[str | None] = ()) -> Table:
    money = Money.of(review)
    columns: dict[str, tuple[str, Format | Money]] = {
        "loans": (money.heading("Loans"), money),
        "share_of_loans": ("Of loans", whole_percent),
        "share_of_capital": ("Of capital", whole_percent),
        "past_due_rate": ("Past due", rate),
        "noncurrent_rate": ("Non-current", rate),
        "trend": ("Change in a year", formats.points),
        "peer_percentile": ("Peer percentile", formats.percentile),
        "pd_one_year": ("PD", rate),
        "lgd": ("LGD", whole_percent),
        "expected_loss": (money.heading("Expected loss"), money),
        "stress_loss": (money.heading("Stressed loss"), money),
    }
    return by_loan_type(
        "Loan types",
        review,
        columns,
        links=links,
        caption="The change and the percentile are those of the noncurrent rate. PD is the chance "
        "that a performing dollar is 90 days late, nonaccrual or charged off within a year, and "
        "LGD the net loss on it after cures, repayments and recoveries. Expected loss is PD times "
        "LGD times performing loans. Stressed loss is net, over nine quarters.",
    )


def allowance_table(review: Review) -> Table:
    bank, money = review.figures, Money.of(review)
    basis = {True: "under CECL", False: "for incurred losses", None: "basis not reported"}
    rows = {
        f"Allowance held ({basis[bank['under_cecl']]})": bank["allowance_rate"],
        "Expected lifetime loss": bank["lifetime_loss_rate"],
        "Low end of its range": bank["lifetime_loss_rate_low"],
        "High end of its range": bank["lifetime_loss_rate_high"],
        "WARM: own past losses over the remaining life": bank["warm_loss_rate"],
        "Peers' allowance on this mix of loans": bank["peer_allowance_rate"],
    }
    shares, amount = pd.Series(rows).dropna(), money.heading("Amount")
    return Table(
        "The allowance beside other yardsticks",
        pd.DataFrame(
            {"Of loans": shares, amount: shares * bank["loans"] / money.divisor}
        ).rename_axis("Yardstick"),
        {"Of loans": formats.two_places, amount: formats.money},
        caption="Lifetime loss is net, on today's loans as they run off: two years of a calm "
        "economy, then the average of 1991 to 2025. It is not fitted to allowances, which also "
        "hold management's margins. WARM uses up to six years of the bank's record.",
    )


def lifetime_table(review: Review) -> Table:
    money = Money.of(review)
    columns: dict[str, tuple[str, Format | Money]] = {
        "exposure": (money.heading("Performing"), money),
        "pd_one_year_low": ("PD, low", rate),
        "pd_one_year_high": ("PD, high", rate),
        "lgd_low": ("LGD, low", whole_percent),
        "lgd_high": ("LGD, high", whole_percent),
        "guaranteed_noncurrent_rate": ("Guaranteed noncurrent", rate),
        "loss_on_noncurrent": (money.heading("Loss on noncurrent"), money),
        "life_years": ("Life, years", formats.ratio),
        "lifetime_loss": (money.heading("Lifetime loss"), money),
        "lifetime_loss_rate": ("Of loans", rate),
    }
    caption = (
        "Ranges are 90%, for the expected figure; one year's outcome varies more. Lifetime loss "
        "includes that on noncurrent loans, and none on their guaranteed part."
    )
    return by_loan_type("Ranges, lives and lifetime loss", review, columns, caption=caption)


def concentrations_table(review: Review) -> Table | None:
    bank = review.figures
    if pd.isna(bank["construction_to_capital"]):
        return None
    rows = {
        "Construction and land, over total capital": (
            "construction_to_capital",
            rules.CONSTRUCTION_LIMIT,
        ),
        "Commercial property, over total capital": ("property_to_capital", rules.PROPERTY_LIMIT),
        "Commercial property's growth in 36 months": ("property_growth", rules.PROPERTY_GROWTH),
    }
    frame = pd.DataFrame(
        [(bank[name], limit) for name, limit in rows.values()],
        pd.Index(list(rows), name="Measure"),
        ["Reported", "Guidance"],
    )
    caption = f"{concentration_sentence(review)} Commercial property is construction, multifamily, "
    caption += (
        "and all other nonfarm property, as this source does not set apart the owner-occupied, "
        "which the guidance leaves out; so it is an upper bound."
        if bank["property_is_upper_bound"]
        else "non-owner-occupied and unsecured property loans."
    )
    return Table("Concentrations against the 2006 guidance", frame, whole_percent, caption=caption)


def concentration_sentence(review: Review) -> str:
    bank = review.figures
    verb = "may be" if bank["property_is_upper_bound"] else "is"
    found = [
        *["construction is above the guidance"] * bool(bank["construction_flag"]),
        *[f"commercial property {verb} above it in both size and growth"]
        * bool(bank["property_flag"]),
    ]
    if not found and bank["property_to_capital"] >= rules.PROPERTY_LIMIT:
        is_known = pd.notna(bank["property_growth"])
        growth = (
            "but has grown less than the test needs" if is_known else "and its growth is unknown"
        )
        found = [f"commercial property {verb} above 300% of capital, {growth}"]
    text = (
        formats.listed(found).replace("above it in", "above the guidance in")
        if found
        else "neither test is met"
    )
    return f"{text[0].upper()}{text[1:]}."


def ratios_table(review: Review) -> Table:
    own = pd.Series({name: review.figures[name] for name in RATIOS}, dtype=float).dropna()
    frame, caption = (
        own.to_frame("Reported"),
        "Earnings and charge-offs are the last four quarters'.",
    )
    if peers := review.peers:
        frame["Peers"] = [peers.typical(name) for name in own.index]
        frame["Percentile"] = [peers.percentile(name, value) for name, value in own.items()]
        caption += " The peer figure is a mean without the highest and lowest 5%, as in the UBPR."
    shown = {
        "Reported": formats.two_places,
        "Peers": formats.two_places,
        "Percentile": formats.percentile,
    }
    frame = frame.rename(index=RATIOS).rename_axis("Ratio")
    return Table("Earnings, asset quality and capital", frame, shown, caption=caption)


def _largest_first(review: Review) -> pd.DataFrame:
    return review.loan_types.sort_values("loans", ascending=False)
