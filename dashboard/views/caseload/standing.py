"""Where each bank stands today and under the scenario: its review's figures, a row a bank."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import NamedTuple

import pandas as pd

from dashboard import formats
from dashboard.blocks import Subject, Table
from dashboard.caseload import Caseload
from dashboard.formats import Format, rate, two_places
from dashboard.views.bank.page import reviewed
from dashboard.views.caseload.changes import in_order, names_of, review_link
from estimation import Doubt, RollwatchError
from estimation.bank import Assumptions
from estimation.bank.conditions import Conditions
from estimation.bank.rules import CATEGORIES
from estimation.errors import first_few

_COLUMNS: dict[str, tuple[str, Format]] = {
    "millions": ("Assets, $ million", formats.money),
    "noncurrent_rate": ("Non-current", rate),
    "trend": ("Change in a year", formats.points),
    "allowance_rate": ("Allowance", two_places),
    "lifetime_loss_rate": ("Lifetime loss", two_places),
    "leverage_ratio": ("Leverage ratio", two_places),
    "capital_category": ("Capitalised", str),
    "stress_loss_rate": ("Stressed loss", rate),
    "lowest_leverage_ratio": ("Lowest leverage ratio", two_places),
    "stressed_category": ("Capitalised then", str),
    "rank": ("Rank", formats.count),
}


class UnderScenario(NamedTuple):
    """The banks' figures by certificate, with the scenario behind them if one could be run."""

    figures: pd.DataFrame
    conditions: Conditions | None
    scenario: str
    cautions: tuple[str, ...]


def subject(caseload: Caseload) -> Subject:
    names, reports = caseload.identities["name"], caseload.reports
    title = f"{caseload.name} · {formats.counted(len(names), 'bank')} · {caseload.quarter}"
    said = reports.groupby("CERT")["doubts"].first().map(str.splitlines).explode().dropna()
    doubts = tuple(
        Doubt(f"{names_of(caseload, about.index)}: {text}") for text, about in said.groupby(said)
    )
    sources = first_few(list(reports["source"].unique()), 4)
    return Subject(title, sources, caseload.simulated, doubts)


def under_scenario(caseload: Caseload) -> UnderScenario:
    """The scenario is that of the first bank's own review, which is every bank's."""
    try:
        found = reviewed(caseload.opened(caseload.present[0]))
        conditions, scenario, cautions = found.review.conditions, found.scenario, found.cautions
    except RollwatchError as error:
        conditions, scenario, cautions = None, "", (f"No scenario was run. {error}",)
    figures = caseload.figures(conditions)
    figures = figures.assign(
        millions=figures["assets"] / 1_000,
        trend=figures["noncurrent_rate"] - figures["noncurrent_rate_year_ago"],
        rank=caseload.ranks.get("0"),
    )
    return UnderScenario(figures, conditions, scenario, cautions)


def finding(caseload: Caseload, stressed: UnderScenario) -> str:
    """Who is, and who would be, less than well capitalised; nothing if no capital is reported."""
    banks = stressed.figures.dropna(subset="capital_category")
    if banks.empty:
        return ""

    def weak(category: str, among: pd.DataFrame) -> str:
        found = among[among[category] != CATEGORIES[0]].sort_values("leverage_ratio")
        return names_of(caseload, found.index, 5)

    known = " that report their capital" * (len(banks) < len(stressed.figures))
    today, sound = (
        weak("capital_category", banks),
        banks[banks["capital_category"] == CATEGORIES[0]],
    )
    said = f"Less than well capitalised at {caseload.quarter}: {today}." if today else ""
    said = said or f"All the banks{known} are well capitalised at {caseload.quarter}."
    if stressed.conditions is None or sound.empty:
        return said
    under = f"With expected losses under '{stressed.scenario}'"
    if falling := weak("stressed_category", sound):
        count = f"{(sound['stressed_category'] != CATEGORIES[0]).sum()}{' more' * bool(today)}"
        return f"{said} {under}, {count} would fall below that: {falling}."
    return f"{said} {under}, {'no other' if today else 'none'} would fall below that."


def changed_assumptions(caseload: Caseload) -> str:
    """A sentence on those behind the capital path that are not the usual ones, if any."""
    own, usual = asdict(caseload.assumptions), asdict(Assumptions())
    changed = [
        f"{name.replace('_', ' ')} {own[name]:g}" for name in own if own[name] != usual[name]
    ]
    return f"Set by the analyst, for every bank: {formats.listed(changed)}." * bool(changed)


def standing_table(caseload: Caseload, stressed: UnderScenario) -> Table:
    certs = [cert for cert in in_order(caseload) if cert in stressed.figures.index]
    figures = stressed.figures.loc[certs].filter(_COLUMNS).dropna(axis=1, how="all")
    for name in figures.filter(like="category"):
        figures[name] = figures[name].str.removesuffix("capitalised").str.strip()
    caption = "Rates are shares of loans, apart from the leverage ratio."
    known = stressed.figures.dropna(subset="capital_category")
    if known["total_capital_ratio"].isna().any():
        caption += " Without risk-weighted assets, a category rests on that ratio alone."
    if stressed.conditions:
        caption += f" Stressed figures are for nine quarters of '{stressed.scenario}'."
    if "rank" in figures:
        caption += (
            f" Rank 1 is the worst of the {caseload.ranks['0'].count():,} banks scored on the "
            f"watch list of {caseload.ranks.attrs['source']}."
        )
    return Table(
        "Where they stand",
        named(figures, _COLUMNS).set_axis(bank_names(caseload, certs)),
        dict(_COLUMNS.values()),
        caption=caption,
        links=[review_link(caseload, cert) for cert in certs],
    )


def bank_names(caseload: Caseload, certs: list[int]) -> pd.Index:
    return pd.Index(caseload.identities["name"][certs], name="Bank")


def named(figures: pd.DataFrame, columns: Mapping[str, tuple[str, Format]]) -> pd.DataFrame:
    return figures.rename(columns={name: label for name, (label, _) in columns.items()})
