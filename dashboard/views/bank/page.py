"""The review on one screen: who it is, the verdict, the loan types, and then the yardsticks."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.banks import all_loans, as_reviewed, assumptions_of, bank_of, bank_peers
from dashboard.blocks import Block, Caution, Details, Finding, Row, Subject, Table, Text, Working
from dashboard.results import open_book
from dashboard.views.bank import tables
from dashboard.views.bank.verdict import verdict
from dashboard.views.macro_data import macro_source
from dashboard.views.stress.fitting import lacks_history
from dashboard.views.stress.running import run_stress
from estimation import RollwatchError
from estimation.bank import Review
from estimation.bank.review import placed
from estimation.bank.stress import BankStress
from estimation.stress.book import in_quarters
from fdic_client.call_reports.names import ordinary_capitals

OUTSIDE = (
    "Runs, interest-rate losses, fraud and what only an examination shows are outside this review."
)


class Reviewed(NamedTuple):
    """A review, with its scenario's name and what must be said of that scenario."""

    review: Review
    scenario: str = ""
    cautions: tuple[str, ...] = ()


def reviewed(analysis: Analysis) -> Reviewed:
    """Under the stress page's scenario; without one, if that cannot be run."""
    analysis = as_reviewed(analysis)
    book = in_quarters(open_book(analysis))
    try:
        run = run_stress(analysis)
    except RollwatchError as error:
        bank, assessment, _ = placed(book, bank_of(analysis), assumptions_of(analysis))
        found = Reviewed(Review(bank, assessment), cautions=(f"No scenario was run. {error}",))
    else:
        test = run.test
        assert isinstance(test.model, BankStress)
        found = Reviewed(
            test.model.review(test.baseline, test.stressed), run.scenario, run.on_scenario
        )
    peers = bank_peers(analysis, found.review.bank, found.review.period)
    return found._replace(review=replace(found.review, peers=peers))


def blocks(analysis: Analysis) -> Iterator[Block]:
    yield Working("Reviewing the bank")
    found = reviewed(analysis)
    review = found.review
    is_simulated = bool(review.conditions) and macro_source(all_loans(analysis)).simulated
    yield subject(review, is_simulated and not lacks_history(all_loans(analysis)), found.scenario)
    yield Finding(" ".join(verdict(review, found.scenario)))
    yield tables.loan_types_table(review, tables.type_links(review, analysis))
    yield from map(Caution, found.cautions)
    if review.lacking:
        yield Text(f"What this source lacks. {' '.join(review.lacking)}")
    beside = [tables.allowance_table(review), tables.concentrations_table(review)]
    yield Row([table for table in beside if isinstance(table, Table)])
    yield tables.ratios_table(review)
    yield Details("PD, LGD and lifetime loss in detail", [tables.lifetime_table(review)])
    yield Text(OUTSIDE)


def subject(review: Review, simulated_economy: bool = False, scenario: str = "") -> Subject:
    """Who it is: name, place, certificate, size, quarter and peer group; and under what stress."""
    book, figures, peers = review.bank.book, review.figures, review.peers
    city = ordinary_capitals(figures["city"]) if pd.notna(figures["city"]) else None
    size = "assets" if pd.notna(figures["assets"]) else "loans"
    parts = (
        book.name,
        ", ".join(filter(pd.notna, (city, figures["state"]))),
        review.bank.cert and f"certificate {review.bank.cert}",
        f"{size} {formats.amount(figures[size], book.unit)}",
        str(review.period),
        peers and f"peers: {peers.name[0].lower()}{peers.name[1:]} ({len(peers.banks):,})",
        scenario and f"Scenario: {scenario}",
    )
    title = " · ".join(str(part) for part in parts if part)
    return Subject(title, book.source, book.simulated or simulated_economy, book.doubts)
