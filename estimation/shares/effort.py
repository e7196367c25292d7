"""About how long the estimators on shares take, so that a slow fit can be announced."""

from estimation.portfolio import Portfolio

# On one core, at 30 states: the seconds for a matrix, and for its draws. See docs/performance.
_AT_THIRTY = {"ols": (0.1, 10), "gls": (0.7, 9), "bayes": (30, 0.3), "entropy": (0.7, 3)}
_GROWTH = 2.5


def expected_seconds(book: Portfolio, method: str, *, draws: bool = True) -> float:
    """For one fit with the default options, to within a factor of about three."""
    matrix, drawn = _AT_THIRTY.get(method, (0, 0))
    return (matrix + draws * drawn) * (len(book.states) / 30) ** _GROWTH
