"""The briefing on a list: a summary, a short review of each bank, and the method and vintage."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import pandas as pd

from dashboard import formats
from dashboard.blocks import Chart, Subject, Table
from dashboard.caseload import Caseload
from dashboard.formats import rate, whole_percent
from dashboard.views.bank import page, tables
from dashboard.views.bank.verdict import verdict
from dashboard.views.caseload import changes, standing
from dashboard.views.caseload.comparison import peer_band, trends_chart
from estimation.bank import Bank, Review
from estimation.bank.loan_types import LOAN_TYPES
from estimation.bank.review import assessed
from estimation.caseload import moves
from fdic_client.call_reports.fields import quarters_of
from fdic_client.call_reports.filings import Filings
from fdic_client.caseload.absences import day
from fdic_client.catalog.many import ABOUT

_BY_TYPE: dict[str, tuple[str, formats.Format]] = {
    "loans": ("Loans, $ thousand", formats.count),
    "share_of_capital": ("Of capital", whole_percent),
    "past_due_rate": ("Past due", rate),
    "noncurrent_rate": ("Noncurrent", rate),
    "noncurrent_rate_year_ago": ("Noncurrent a year ago", rate),
    "pd_one_year": ("PD", rate),
    "lgd": ("LGD", whole_percent),
    "expected_loss": ("Expected loss, $ thousand", formats.count),
    "lifetime_loss": ("Lifetime loss, $ thousand", formats.count),
    "stress_loss": ("Stressed loss, $ thousand", formats.count),
}


class BankPages(NamedTuple):
    """What is printed on one bank. ``lines`` pairs each flag with its sentence."""

    name: str
    facts: str
    verdict: list[str]
    lines: list[tuple[str, str]]
    chart: Chart
    tables: list[Table]
    notes: str


@dataclass(frozen=True, eq=False)
class Briefing:
    """``reviews`` are in the order of ``changes``."""

    caseload: Caseload
    subject: Subject
    changes: Table
    stressed: standing.UnderScenario | None
    reviews: dict[int, Review]

    @classmethod
    def of(cls, caseload: Caseload) -> "Briefing":
        subject, told = standing.subject(caseload), changes.changes_table(caseload)
        if not caseload.present:
            return cls(caseload, subject, told, None, {})
        stressed = standing.under_scenario(caseload)
        certs = [cert for cert in changes.in_order(caseload) if cert in caseload.present]
        reviews = {cert: _review(caseload, cert, stressed) for cert in certs}
        return cls(caseload, subject, told, stressed, reviews)

    @property
    def findings(self) -> list[str]:
        """What changed, and what the scenario would do."""
        stressed = [standing.finding(self.caseload, self.stressed)] if self.stressed else []
        return list(filter(None, [changes.finding(self.caseload), *stressed]))

    @property
    def standing(self) -> Table | None:
        return self.stressed and replace(
            standing.standing_table(self.caseload, self.stressed), links=()
        )

    @property
    def headlines(self) -> Table:
        """The first thing to say of each bank that worsened, has failed or has no figures."""
        frame = self.changes.frame
        is_absent = frame["Certificate"].isin(self.caseload.absent.index)
        urgent = frame[frame["Flag"].isin((changes.WORSE, changes.FAILED)) | is_absent]
        more = urgent.groupby("Certificate")["Flag"].transform("size") - 1
        urgent["What changed"] += (" (" + more.astype(str) + " more inside.)").where(more > 0, "")
        return replace(self.changes, frame=urgent.drop_duplicates("Certificate"), links=())

    def banks(self) -> Iterator[BankPages]:
        caseload, frame = self.caseload, self.changes.frame
        for cert, review in self.reviews.items():
            own = frame[frame["Certificate"] == cert]
            shown = (
                tables.loan_types_table(review),
                tables.allowance_table(review),
                tables.concentrations_table(review),
                tables.ratios_table(review),
            )
            yield BankPages(
                caseload.identities.at[cert, "name"],
                page.subject(review).title.removeprefix(f"{review.bank.book.name} · "),
                verdict(review, self.stressed.scenario if self.stressed else ""),
                list(zip(own["Flag"], own["What changed"], strict=True)),
                trends_chart(caseload, [cert], peer_band(caseload, [cert]), columns=4),
                [table for table in shown if table],
                " ".join(review.lacking),
            )

    def figures(self) -> Iterator[Table]:
        """The tables for a workbook, each with every bank."""
        yield self.changes
        if self.standing:
            yield self.standing
            names = self.caseload.identities["name"]
            by_type = {
                names[cert]: review.loan_types.filter(_BY_TYPE).rename(index=LOAN_TYPES)
                for cert, review in self.reviews.items()
            }
            frame = standing.named(pd.concat(by_type, names=["Bank", "Loan type"]), _BY_TYPE)
            yield Table("Loan types", frame, dict(_BY_TYPE.values()))
            ratios = {names[c]: tables.ratios_table(review) for c, review in self.reviews.items()}
            frame = pd.concat({name: table.frame for name, table in ratios.items()}, names=["Bank"])
            yield replace(next(iter(ratios.values())), frame=frame)
        notes = pd.Series(self.method | self.vintage, name="Note").rename_axis("Subject")
        yield Table("Method and data", notes.to_frame())

    @property
    def method(self) -> dict[str, str]:
        least = {key: f"{100 * share:g}" for key, share in moves.LEAST_MOVE.items()}
        large = [f"{100 * share:g}" for share in moves.LARGE_MOVE.values()]
        told = {
            "What changed": self.changes.caption,
            "What is flagged": "Arrears or charge-offs outside their forecast band, if they moved "
            f"by at least {least['noncurrent_rate', 1]} points of loans (noncurrent; "
            f"{least['noncurrent_rate', 4]} in a year), {least['past_due_rate', 1]} (past due) or "
            f"{least['charge_off_rate', 1]} (charge-offs). Any move in noncurrent loans of "
            f"{large[0]} point in a quarter or {large[1]} in a year. A quarter's loss of "
            f"{moves.LEAST_LOSS:.0%} of capital. A move of {100 * moves.LEVERAGE_MOVE:g} point in "
            f"a leverage ratio under {moves.AMPLE_LEVERAGE:.0%}. A new capital category, a "
            "crossing of the 2006 guidance on commercial property, and a large change in rank.",
            "Losses": "Each loan type's rates of default and loss weigh the bank's own record "
            "against that of other banks with such loans, so a clean past never gives a loss of "
            "zero. A range is 90%, and is for the expected figure.",
            "Capital": "Categories are those of prompt corrective action, from the ratios that "
            "are reported. Under the scenario, the balance sheet stays as it is for nine quarters, "
            "while earnings, provisions, tax and dividends move capital. A bad case is one outcome "
            "in twenty. The model has seen one crisis, that of 2008.",
            "Limits": "This is analysis of reported figures, and no supervisory rating. "
            + page.OUTSIDE,
        }
        return {subject: text for subject, text in told.items() if text}

    @property
    def vintage(self) -> dict[str, str]:
        caseload = self.caseload
        reports = caseload.reports[quarters_of(caseload.reports["REPDTE"]) <= caseload.quarter]
        spans = []
        for source, dates in reports.groupby("source", sort=False)["REPDTE"]:
            quarters = quarters_of(dates)
            spans.append(f"{source}, {quarters.min()} to {quarters.max()}")
        sources = [f"From {'; '.join(spans)}."] * bool(spans)
        failures, ranks = caseload.failures, caseload.ranks
        told = {
            "Reports": f"As of {day(caseload.quarter.end_time)}; no later report is used. "
            + " ".join([*sources, *caseload.reports.attrs["trouble"]]),
            "Failures": "No list of failed banks was to be had."
            if failures.empty
            else f"{failures['source'].iloc[0]}, which runs to {day(failures['fail_date'].max())}.",
        }
        if not ranks.empty:
            told["Ranks"] = f"The watch list of {ranks.attrs['source']}."
        if self.stressed:
            named = [f"'{self.stressed.scenario}'."] * bool(self.stressed.scenario)
            told["Scenario"] = " ".join([*named, *self.stressed.cautions])
        if changed := standing.changed_assumptions(caseload):
            told["Assumptions"] = changed
        return told


def _review(caseload: Caseload, cert: int, stressed: standing.UnderScenario) -> Review:
    is_own = caseload.reports["CERT"] == cert
    reports = caseload.reports[is_own].drop(columns=list(ABOUT)).dropna(axis=1, how="all")
    book = Filings(reports, caseload.latest.at[cert, "source"], caseload.simulated).book()
    bank = Bank(book, caseload.accounts[is_own])
    assessment = assessed(bank, caseload.quarter, caseload.assumptions)
    return Review(bank, assessment, stressed.conditions, caseload.peers(cert))
