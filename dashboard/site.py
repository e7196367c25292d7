"""The pages, and where their scripts are."""

from dataclasses import dataclass
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries app.py and pages/ inside the package; a checkout has them beside it.
ROOT = _PACKAGE / "_site" if (_PACKAGE / "_site").is_dir() else _PACKAGE.parent


SUPERVISE, LOAN_BOOK, DATA = "Supervise", "Loan book", "Data"


@dataclass(frozen=True)
class Page:
    """A page's name and ``group`` in the menu, and the supervisor's question that it answers."""

    title: str
    question: str
    about_book: bool = True
    group: str = LOAN_BOOK
    has_charts: bool = True


HOME = "overview"
PAGES = {
    "watchlist": Page("Watch list", "Which banks should I look at first?", False, SUPERVISE),
    "caseload": Page("Caseload", "What changed at my banks?", False, SUPERVISE, has_charts=False),
    "bank": Page(
        "Bank review", "Can this bank absorb what is coming?", group=SUPERVISE, has_charts=False
    ),
    "stress": Page("Stress", "What would a recession do to its capital?", group=SUPERVISE),
    HOME: Page("Overview", "How is this book doing, and where is it heading?"),
    "matrix": Page("Matrix", "How do loans move, and how likely is default?"),
    "posteriors": Page("Posteriors", "How sure are we of each rate?"),
    "pool": Page("Pool", "How large is the pool this lender draws on?"),
    "errors": Page("Errors", "Which estimator forecasts best?"),
    "regimes": Page("Regimes", "Has this book's behaviour changed?"),
    "drivers": Page("Drivers", "What in the economy drives this book?"),
    "data": Page("Data", "Where did the numbers come from?", group=DATA, has_charts=False),
    "tape": Page("Tape", "What does loan-level data show?", False, DATA),
    "methods": Page("Methods", "How were the numbers made?", group=DATA, has_charts=False),
}


def script_of(page: str) -> Path:
    return ROOT / "pages" / f"{page}.py"
