"""An analysis as a report for the file: one HTML page, or a workbook of its tables."""

from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import takewhile

import pandas as pd

from dashboard import __version__
from dashboard.analysis import Analysis
from dashboard.analysis.link import to_link, to_parameters
from dashboard.blocks import (
    Block,
    Caution,
    Chart,
    Details,
    Finding,
    Refusal,
    Subject,
    Table,
    Text,
    flattened,
)
from dashboard.exports.tables import table_html, tables_xlsx
from dashboard.exports.templates import render
from dashboard.inputs import current_inputs, recording_inputs
from dashboard.pinned import has_results, kept_results, pin_with_results, worked_out
from dashboard.pinned.encoding import is_same
from dashboard.results import open_book, with_book
from dashboard.site import HOME, PAGES, SUPERVISE
from dashboard.views import revisions
from estimation.errors import RollwatchError
from estimation.version import MODEL_VERSION
from fdic_client import store

# A longer table belongs in the workbook, and the report prints only its start.
_LONGEST_PRINTED_TABLE, _START_OF_TABLE = 150, 25
_NO_PIN = "Nothing was pinned."


@dataclass(frozen=True)
class Report:
    """Each page's blocks, and the analysis with those and the data behind them pinned.

    ``notices`` say what has changed since an earlier pin, and ``unpinned`` why nothing could be
    pinned, if so.
    """

    analysis: Analysis
    page: str
    sections: dict[str, list[Block]]
    link: str
    model_version: int = MODEL_VERSION
    notices: Sequence[Block] = ()
    unpinned: str = ""

    @property
    def subjects(self) -> list[Subject]:
        blocks = (block for section in self.sections.values() for block in section)
        return [block for block in blocks if isinstance(block, Subject)]

    @property
    def refusal(self) -> str | None:
        """Why the page asked for has no finding, if it has none."""
        blocks = next(iter(self.sections.values()))
        answer = next((block for block in blocks if isinstance(block, Finding | Refusal)), None)
        return answer.text if isinstance(answer, Refusal) else None

    @property
    def cautions(self) -> list[str]:
        """What must be said of the report itself."""
        said = [block.text for block in self.notices if isinstance(block, Caution | Text)]
        return said + [self.unpinned] * bool(self.unpinned)

    @property
    def settings(self) -> Table:
        rows = to_parameters(self.analysis) | {"seed": str(self.analysis.seed)}
        rows |= {"version": f"Rollwatch {__version__}", "model version": str(self.model_version)}
        rows["link"] = self.link
        frame = pd.DataFrame({"Setting": list(rows), "Value": list(rows.values())})
        return Table("Settings", frame, caption="Every setting not listed is at its default.")


def build_report(analysis: Analysis, page: str = HOME, server: str = "") -> Report:
    """The page's own view first; where it is about a book, that book's outlook too, and its
    matrix unless the report is a supervisor's on a bank.

    Where the link's pin holds other results than today's, the report is of those.
    """
    pages = [HOME if page == "methods" else page]
    with recording_inputs():
        if PAGES[page].about_book:
            analysis = with_book(analysis)
            open_book(analysis)
            more = [HOME] if PAGES[page].group == SUPERVISE else [HOME, "matrix"]
            pages += [name for name in more if name not in pages]
        today = {name: worked_out(analysis, name) for name in pages}
        asked = Report(analysis, page, today, "")
        report = _as_pinned(asked) or _newly_pinned(asked)
    printed = {name: list(flattened(blocks)) for name, blocks in report.sections.items()}
    return replace(report, sections=printed, link=to_link(report.analysis, page, server))


def _as_pinned(today: Report) -> Report | None:
    """The pin's own results, if it holds some for the page that are not today's."""
    analysis, first = today.analysis, next(iter(today.sections))
    kept = {name: shown for name in today.sections if (shown := kept_results(analysis, name))}
    changed = [name for name, shown in kept.items() if not is_same(shown, today.sections[name])]
    pin = current_inputs().pin_of(analysis)
    if not (pin and changed) or (has_results(first) and first not in kept):
        return None
    notices = [
        Text(f"These are the results as pinned on {pin.saved_at:%d %B %Y}."),
        *_beside_today(analysis, changed[0], kept[changed[0]]),
    ]
    sections = {first: today.sections[first]} | kept
    return replace(today, sections=sections, model_version=pin.model_version, notices=notices)


def _newly_pinned(report: Report) -> Report:
    analysis, inputs = report.analysis, current_inputs()
    first, shown = next(iter(report.sections.items()))
    was_kept = kept_results(analysis, first) is not None
    if pin := inputs.pin_of(analysis):
        notices = [
            *(() if was_kept else revisions.model_changed(pin)),
            *(_beside_today(analysis, first, shown) if inputs.outdated else ()),
            *revisions.not_pinned(inputs),
        ]
        report = replace(report, notices=notices)
    try:
        return replace(report, analysis=pin_with_results(analysis, report.sections))
    except store.UnwritableError as error:
        unpinned = f"Nothing was pinned, so the link's numbers can change. {error}"
        return report if was_kept else replace(report, unpinned=unpinned)


def _beside_today(analysis: Analysis, page: str, shown: list[Block]) -> list[Block]:
    """The sentences and the table of differences, but not the whole page a second time."""
    blocks = flattened(revisions.beside_today(analysis, page, shown))
    return list(takewhile(lambda block: block != Details(revisions.TODAY, ()), blocks))


def report_file(analysis: Analysis, page: str, server: str, kind: str) -> bytes:
    """For a download, which has no other way to give the cause of a refusal than in the file."""
    try:
        report = build_report(analysis, page, server)
    except RollwatchError as error:
        link = to_link(analysis, page, server)
        report = Report(analysis, page, {page: [Refusal(str(error))]}, link, unpinned=_NO_PIN)
    return report_html(report) if kind == "html" else report_xlsx(report)


def report_html(report: Report) -> bytes:
    """A page that needs no network and no scripts, and prints cleanly."""
    return render(
        "report.html",
        report=report,
        pages=PAGES,
        sources=list(dict.fromkeys(subject.source for subject in report.subjects)),
        simulated=any(subject.simulated for subject in report.subjects),
        today=date.today().isoformat(),
        version=__version__,
        printed=_printed,
        kind=lambda block: type(block).__name__,
        image=_image,
        table=table_html,
    ).encode()


def _printed(table: Table) -> Table:
    # Links lead to pages of the server, from wherever the page was.
    table, rows = replace(table, links=()), len(table.frame)
    if rows <= _LONGEST_PRINTED_TABLE:
        return table
    cut = f"These are the first {_START_OF_TABLE} of {rows:,} rows; the workbook has them all."
    return replace(table, frame=table.frame.head(_START_OF_TABLE), caption=f"{table.caption} {cut}")


def _image(chart: Chart) -> str:
    from dashboard.charts.static import to_image

    return f"data:image/svg+xml;base64,{b64encode(to_image(chart.drawing, 'svg')).decode()}"


def report_xlsx(report: Report) -> bytes:
    tables, subject = [], Subject("Rollwatch", "see the Settings sheet")
    for blocks in (*report.sections.values(), report.notices):
        for block in blocks:
            if isinstance(block, Subject):
                subject = block
            elif isinstance(block, Table):
                tables.append((block, subject))
    if said := list(filter(None, [report.refusal, *report.cautions])):
        tables.insert(0, (Table("Read this first", pd.DataFrame({"Caution": said})), subject))
    return tables_xlsx([*tables, (report.settings, subject)])
