"""The results that a pin keeps: a page's blocks as they were shown, and how today's differ."""

from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from urllib.parse import parse_qsl

from dashboard.analysis import Analysis
from dashboard.analysis.link import from_parameters, split_link, to_link
from dashboard.blocks import Block, Working, or_refusal
from dashboard.cache import cached
from dashboard.inputs import current_inputs
from dashboard.pinned.encoding import decode_blocks, encode_blocks
from dashboard.site import PAGES

# These show the data and the manual, and no result.
_WITHOUT_RESULTS = ("data", "methods")


@dataclass(frozen=True)
class KeptPage:
    """A page whose results a pin holds, with the settings that they are for."""

    page: str
    analysis: Analysis
    content: bytes

    @property
    def blocks(self) -> list[Block]:
        return _decoded(self.content)


_decoded = cached(8)(decode_blocks)


def kept_pages(analysis: Analysis) -> list[KeptPage]:
    """Those of the link's pin, whatever the link's settings now are."""
    pin, pages = current_inputs().pin_of(analysis), []
    for link, content in pin.results.items() if pin else ():
        settings = from_parameters(dict(parse_qsl(link.partition("?")[2]))).analysis
        pages.append(KeptPage(split_link(link)[1], settings.changed(pin=analysis.pin), content))
    return pages


def kept_results(analysis: Analysis, page: str) -> list[Block] | None:
    """This page as it was shown when the link was pinned, if it was and with these settings."""
    found = (k for k in kept_pages(analysis) if (k.page, k.analysis) == (page, analysis))
    return next((kept.blocks for kept in found), None)


def has_results(page: str) -> bool:
    return page in PAGES and page not in _WITHOUT_RESULTS


def working_out(analysis: Analysis, page: str) -> Generator[Working, None, list[Block]]:
    """Yields what is being computed, and returns the page's blocks."""
    blocks: list[Block] = []
    for block in or_refusal(import_module(f"dashboard.views.{page}").view(analysis)):
        if isinstance(block, Working):
            yield block
        else:
            blocks.append(block)
    return blocks


def worked_out(analysis: Analysis, page: str) -> list[Block]:
    """The page's blocks, for a caller with nobody to tell of progress."""
    steps = working_out(analysis, page)
    try:
        while True:
            next(steps)
    except StopIteration as finished:
        return finished.value


def pin_with_results(analysis: Analysis, pages: Mapping[str, Sequence[Block]]) -> Analysis:
    """Pin the data used so far, and these pages' blocks."""
    results = {
        to_link(analysis.changed(pin=None), page): encode_blocks(blocks)
        for page, blocks in pages.items()
        if has_results(page)
    }
    return current_inputs().pinned(analysis, results)
