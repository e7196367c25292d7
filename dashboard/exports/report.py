"""An analysis as a report for the file: one HTML page, or a workbook of its tables."""

from base64 import b64encode
from dataclasses import dataclass, replace
from datetime import date
from importlib import import_module

import pandas as pd

from dashboard import __version__
from dashboard.analysis import Analysis
from dashboard.analysis.link import to_link, to_parameters
from dashboard.blocks import (
    Block,
    Chart,
    Finding,
    Refusal,
    Subject,
    Table,
    flattened,
    or_refusal,
)
from dashboard.exports.tables import table_html, tables_xlsx
from dashboard.exports.templates import render
from dashboard.inputs import recording_inputs
from dashboard.results import open_book, with_book
from dashboard.site import HOME, PAGES

_BOOK_SECTIONS = (HOME, "matrix")
# A longer table belongs in the workbook, and the report prints only its start.
_LONGEST_PRINTED_TABLE, _START_OF_TABLE = 150, 25


@dataclass(frozen=True)
class Report:
    """Each page's blocks, and the analysis with the data behind them pinned."""

    analysis: Analysis
    page: str
    sections: dict[str, list[Block]]
    link: str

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
    def settings(self) -> Table:
        rows = to_parameters(self.analysis) | {"seed": str(self.analysis.seed)}
        rows |= {"version": f"Rollwatch {__version__}", "link": self.link}
        frame = pd.DataFrame({"Setting": list(rows), "Value": list(rows.values())})
        return Table("Settings", frame, caption="Every setting not listed is at its default.")


def build_report(analysis: Analysis, page: str = HOME, server: str = "") -> Report:
    """The page's own view first; where it is about a book, that book's outlook and matrix too."""
    pages = [HOME if page == "methods" else page]
    with recording_inputs() as inputs:
        if PAGES[page].about_book:
            analysis = with_book(analysis)
            open_book(analysis)
            pages += [name for name in _BOOK_SECTIONS if name not in pages]
        views = {name: import_module(f"dashboard.views.{name}").view for name in pages}
        sections = {
            name: list(flattened(or_refusal(view(analysis)))) for name, view in views.items()
        }
        analysis = inputs.pinned(analysis)
    return Report(analysis, page, sections, to_link(analysis, page, server))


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
    for blocks in report.sections.values():
        for block in blocks:
            if isinstance(block, Subject):
                subject = block
            elif isinstance(block, Table):
                tables.append((block, subject))
    return tables_xlsx([*tables, (report.settings, subject)])
