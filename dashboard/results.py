"""From an analysis to its book and its estimate: the one path that pages and reports take."""

from typing import Any

from dashboard.analysis import Analysis
from dashboard.blocks import Subject, Working
from dashboard.cache import cached
from dashboard.inputs import catalog, input_data
from dashboard.own_books import corrected
from dashboard.progress import report_steps
from estimation import METHODS, Estimate, Portfolio, estimate
from estimation.backtest import Backtest, backtest
from estimation.shares.effort import expected_seconds
from fdic_client.categories import category_label

_QUICK_SECONDS, _SLOW_SECONDS = 1, 5
_BYTES_DRAWN_A_SECOND = 200e6
# Times the cache's entries, this bounds the memory that estimates keep.
_BYTES_AN_ENTRY = 5e6


def with_book(analysis: Analysis) -> Analysis:
    """The analysis with its book named, so that its link means the same on any server."""
    if analysis.book is not None:
        return analysis
    named = analysis.changed(book=catalog().default_book)
    categories = catalog().entry(book_id(named)).categories
    is_left_open = named.category == "total" and "total" not in categories
    return named.changed(category=categories[0]) if is_left_open else named


def book_id(analysis: Analysis) -> str:
    return analysis.book or catalog().default_book


def whole_book(analysis: Analysis) -> Portfolio:
    """The book's full history, whatever the window."""
    book, category = book_id(analysis), analysis.category
    if corrections := analysis.corrections:
        role = f"book {book} {category} {corrections}"
        return input_data(
            analysis, role, lambda: corrected(book, category, corrections).require_book()
        )
    return input_data(analysis, f"book {book} {category}", lambda: catalog().open(book, category))


def open_book(analysis: Analysis) -> Portfolio:
    """The book within the analyst's window."""
    return in_window(whole_book(analysis), analysis.start, analysis.end)


@cached(128)
def in_window(book: Portfolio, start: str | None, end: str | None) -> Portfolio:
    """With no start, begin where comparable data do, unless the window ends before that."""
    window = book.between(start, end)
    suggested = book.suggested_start
    if start is None and suggested is not None and suggested < window.periods[-1]:
        return window.between(suggested, None)
    return window


def peers_of(analysis: Analysis) -> Portfolio | None:
    book, category, group = book_id(analysis), analysis.category, analysis.peers
    if group == "none":
        return None
    role = f"peers {book} {category} {group}"
    return input_data(analysis, role, lambda: catalog().peers(book, category, group))


def options_for(analysis: Analysis, book: Portfolio, method: str) -> dict[str, Any]:
    """The settings that this estimator takes, where the analyst has set them."""
    elsewhere = _states_of_other_estimators(analysis, book, method)
    options = dict(analysis) | {
        "absorbing": tuple(state for state in analysis.absorbing if state not in elsewhere),
        "impossible": tuple(move for move in analysis.impossible if elsewhere.isdisjoint(move)),
        "prior_rates": {row[:2]: row[2] for row in analysis.prior if elsewhere.isdisjoint(row)},
    }
    taken = METHODS[method].options
    if "peers" in taken:
        options["peers"] = peers_of(analysis)
    return {name: options[name] for name in taken if options.get(name) not in (None, (), {})}


def _states_of_other_estimators(analysis: Analysis, book: Portfolio, method: str) -> set[str]:
    """Settings about these wait for their estimator, so that switching to and fro loses nothing.

    A state that no estimator has is not among them: it is passed on, and refused by name.
    """
    named = analysis.named_states
    if missing := named and named - set(METHODS[method].states(book)):
        return missing & states_in_any_model(book)
    return set()


def states_in_any_model(book: Portfolio) -> set[str]:
    return {state for method in METHODS.values() for state in method.states(book)}


def fitted(analysis: Analysis, method: str | None = None) -> Estimate:
    """The estimate by the analyst's estimator, or by the one that a page needs."""
    return estimate_of(open_book(analysis), analysis, method)


def estimate_of(book: Portfolio, analysis: Analysis, method: str | None = None) -> Estimate:
    """The analyst's estimator and settings, applied to any book."""
    needs_draws, method = method is None, method or analysis.method
    options = options_for(analysis, book, method)
    is_slow_to_draw = _seconds_to_draw(book, method, options) > _QUICK_SECONDS
    return _estimate(book, method, options, drawn=needs_draws and is_slow_to_draw)


def _draws_bytes(book: Portfolio, method: str, options: dict[str, Any]) -> float:
    """About what the draws from the posterior and from the prior take."""
    return 2 * 8 * _count_of_draws(method, options) * (len(book.states) + 2) ** 2


def _count_of_draws(method: str, options: dict[str, Any]) -> int:
    return options.get("draws") or METHODS[method].defaults.get("draws", 1)


def _seconds_to_draw(book: Portfolio, method: str, options: dict[str, Any]) -> float:
    usual = expected_seconds(book, method) - expected_seconds(book, method, draws=False)
    times = _count_of_draws(method, options) / _count_of_draws(method, {})
    return times * usual + _draws_bytes(book, method, options) / _BYTES_DRAWN_A_SECOND


def _seconds_to_fit(book: Portfolio, method: str, options: dict[str, Any], *, drawn: bool) -> float:
    drawing = _seconds_to_draw(book, method, options) if drawn else 0
    return expected_seconds(book, method, draws=False) + drawing


@cached(
    64,
    seconds=_seconds_to_fit,
    entries=lambda *arguments, drawn: _draws_bytes(*arguments) / _BYTES_AN_ENTRY,
)
def _estimate(book: Portfolio, method: str, options: dict[str, Any], *, drawn: bool) -> Estimate:
    """Draws are made on first use, which would be in a page's thread unless they are ``drawn``."""
    found = estimate(book, method, **options)
    if drawn:
        _ = found.draws, found.prior_draws
    return found


def slowness(book: Portfolio, method: str, fits: int = 1, *, draws: bool = True) -> str:
    """A sentence on how long that many fits will take, or nothing if they are quick."""
    seconds = fits * expected_seconds(book, method, draws=draws)
    if seconds < _SLOW_SECONDS:
        return ""
    wait = f"{5 * round(seconds / 5)} seconds" if seconds < 90 else f"{seconds / 60:.0f} minutes"
    return f"With {len(book.states)} states this takes about {wait}; the flow model is quicker."


def working_on(
    label: str, book: Portfolio, method: str, fits: int = 1, *, draws: bool = True
) -> Working:
    """The block to yield before those fits, which says so if they are slow."""
    warning = slowness(book, method, fits, draws=draws)
    return Working(f"{label}. {warning}" if warning else label)


def fitting(analysis: Analysis) -> Working:
    """The block to yield before ``fitted(analysis)``."""
    label = f"Fitting: {METHODS[analysis.method].label}"
    return working_on(label, open_book(analysis), analysis.method)


def backtested(
    analysis: Analysis, method: str, max_origins: int | None, *, bands: bool = True
) -> Backtest:
    """That estimator's record on the analyst's book, with the analyst's settings."""
    book = open_book(analysis)
    options = options_for(analysis, book, method)
    return _backtest(
        book, method, max_origins=max_origins, bands=bands, progress=report_steps, **options
    )


def _seconds_to_backtest(
    book: Portfolio, method: str, *, max_origins: int | None, bands: bool, **_: object
) -> float:
    fits = min(max_origins or len(book.periods), len(book.periods))
    return fits * expected_seconds(book, method, draws=bands)


_backtest = cached(24, seconds=_seconds_to_backtest)(backtest)


def subject_of(analysis: Analysis, method: str | None = None) -> Subject:
    """The book, loan type and window, with the estimator's name where ``method`` is given."""
    return describe(open_book(analysis), method)


def describe(book: Portfolio, method: str | None = None) -> Subject:
    parts = [book.name, category_label(book.category), book.window]
    if method:
        parts.append(METHODS[method].label)
    return Subject(" · ".join(parts), book.source, book.simulated, book.doubts)
