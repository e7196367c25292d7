"""Where a whole bank's stressed loss falls."""

from collections.abc import Iterator

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.banks import as_reviewed
from dashboard.blocks import Block, Heading, Table, Working
from dashboard.views.bank.tables import Money, by_loan_type, type_links
from dashboard.views.stress.running import run_stress
from estimation.bank import Review


def beside_the_others(analysis: Analysis) -> Iterator[Block]:
    """For a test of one loan type, the whole bank's table, if the source has the whole bank."""
    whole = as_reviewed(analysis)
    if whole.category == analysis.category:
        return
    yield Working("Testing the other loan types")
    test = run_stress(whole).test
    if test.review and test.has_losses and len(test.review.loan_types) > 1:
        yield Heading("Beside the other loan types")
        yield table(test.review, analysis)


def table(review: Review, analysis: Analysis) -> Table:
    money = Money.of(review)
    columns: dict[str, tuple[str, formats.Format | Money]] = {
        "loans": (money.heading("Loans"), money),
        "stress_loss": (money.heading("Stressed loss"), money),
        "stress_loss_rate": ("Share of these loans", formats.rate),
        "stress_loss_rate_high": ("Bad case", formats.rate),
        "fed_loss_rate": ("At the Fed's rates", formats.rate),
        "baseline_loss_rate": ("At baseline", formats.rate),
        "peak_noncurrent_rate": ("Peak noncurrent", formats.rate),
    }
    return by_loan_type(
        "Nine-quarter net loss by loan type",
        review,
        columns,
        links=type_links(review, analysis, "stress"),
        caption="Stressed losses add up to the bank's. One such book in twenty does worse than its "
        "bad case; those do not add up, as not all go wrong together. The Fed's rates are its "
        "2026 severely adverse results for 32 large banks, whatever the scenario here.",
    )
