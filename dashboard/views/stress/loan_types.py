"""Where a whole bank's stressed loss falls."""

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Table
from dashboard.views.bank.tables import Money, by_loan_type, type_links
from estimation.bank import Review


def table(review: Review, analysis: Analysis) -> Table:
    money = Money.of(review)
    columns: dict[str, tuple[str, formats.Format | Money]] = {
        "loans": (money.heading("Loans"), money),
        "stress_loss": (money.heading("Expected loss"), money),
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
        caption="Expected losses add up to the bank's. One such book in twenty does worse than its "
        "bad case; those do not add up, as not all go wrong together. The Fed's rates are its "
        "2026 severely adverse results for 32 large banks, whatever the scenario here.",
    )
