"""Where did the numbers come from?"""

from collections.abc import Iterator

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Finding
from dashboard.results import open_book, subject_of
from dashboard.views.data.book import book_blocks
from dashboard.views.data.sources import source_blocks
from estimation import Portfolio


def view(analysis: Analysis) -> Iterator[Block]:
    yield from summary(analysis)
    yield from detail(analysis)


def summary(analysis: Analysis) -> Iterator[Block]:
    yield subject_of(analysis)
    yield Finding(_finding(open_book(analysis)))


def detail(analysis: Analysis) -> Iterator[Block]:
    yield from book_blocks(open_book(analysis), source_blocks(analysis))


def _finding(book: Portfolio) -> str:
    figures = "These simulated figures" if book.simulated else "These figures"
    periods = formats.counted(len(book.periods), book.period_name)
    moves, usable = len(book.periods) - 1, int(book.usable.sum())
    used = f"all {moves:,}" if usable == moves else f"{usable:,} of the {moves:,}"
    usable_moves = f"{used} moves from one {book.period_name} to the next can be used"
    if moves < 2:
        usable_moves = "that is too few to estimate from"
    notes = formats.counted(len(book.notes), "note") if book.notes else "no notes"
    return (
        f"{figures} cover {periods}, {book.window} (source: {book.source.rstrip('.')}); "
        f"{usable_moves}, and cleaning left {notes}."
    )
