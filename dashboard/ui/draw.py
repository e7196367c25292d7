"""Blocks on the page, each chart and table with its exports."""

from collections.abc import Callable, Iterable, Iterator

import pandas as pd
import streamlit as st

from dashboard import formats
from dashboard.blocks import (
    Block,
    Caution,
    Chart,
    Details,
    Finding,
    Heading,
    Metrics,
    Refusal,
    Row,
    Subject,
    Table,
    Text,
    Working,
    or_refusal,
)
from dashboard.charts.interactive import PageFigure
from dashboard.exports.charts import chart_html, chart_image
from dashboard.exports.tables import table_csv, table_html, tables_xlsx
from dashboard.ui.text import as_markdown
from dashboard.ui.waiting import let_browser_draw, wait_for
from estimation.doubts import Doubt
from estimation.errors import RollwatchError

_LONGEST_PRINTED_TABLE = 60
_GRID_FORMATS: dict[formats.Format, str] = {
    formats.percent: "percent",
    formats.rate: "percent",
    formats.two_places: "percent",
    formats.chance: "percent",
    formats.points: "percent",
    formats.ratio: "%.2f",
    formats.count: "%,d",
}
_CHART_CONFIG = {"displayModeBar": False}


class _Sheet:
    """What one run of a page has drawn so far."""

    def __init__(self) -> None:
        self.subject = Subject("Rollwatch", "see the page it came from")
        self.keys_used = 0
        self.has_chart = False
        self.stand_in: Iterator[Block] | None = None
        self.doubts_shown: set[Doubt] = set()
        self.settle: Callable[[Doubt], None] | None = None
        self.waiting_steps: list[Callable[[], None]] = []
        self.last_steps: list[Callable[[], None]] = []

    def key(self, kind: str) -> str:
        self.keys_used += 1
        return f"{kind}-{self.keys_used}"


def start_page() -> None:
    st.session_state["sheet"] = _Sheet()


def settle_doubts_with(control: Callable[[Doubt], None]) -> None:
    """Name what draws, under each doubt on this page, the control that settles it."""
    _sheet().settle = control


def when_answered(step: Callable[[], None]) -> None:
    """Put off a step until work follows the first chart, or turns out slow, or the view ends.

    It must run before the page's script ends, or its widgets would lose their state.
    """
    _sheet().waiting_steps.append(step)


def run_waiting_steps() -> None:
    while _sheet().waiting_steps:
        _sheet().waiting_steps.pop(0)()


def when_drawn(step: Callable[[], None]) -> None:
    """Put off a step until the rest of the page is drawn."""
    _sheet().last_steps.append(step)


def subject_drawn() -> Subject:
    """What the page has last said that it is about."""
    return _sheet().subject


def finish_page() -> None:
    run_waiting_steps()
    for step in _sheet().last_steps:
        step()


def _sheet() -> _Sheet:
    return st.session_state["sheet"]


def show(blocks: Iterable[Block]) -> None:
    """Draw each block as soon as it is ready. A refusal ends these blocks, not the page."""
    show_regardless(_replaced(blocks) if _sheet().stand_in is not None else blocks)


def show_instead(blocks: Iterable[Block]) -> None:
    """Draw these where the page's view would begin, in place of all that it goes on to ``show``."""
    _sheet().stand_in = stand_in = iter(blocks)
    when_drawn(lambda: show_regardless(stand_in))


def _replaced(blocks: Iterable[Block]) -> Iterator[Block]:
    for block in or_refusal(blocks):
        # A control may load its choices behind such a block, so that much still runs.
        if isinstance(block, Working):
            yield block
            continue
        if isinstance(block, Subject | Refusal):
            yield from _sheet().stand_in or ()
        return


def show_regardless(blocks: Iterable[Block]) -> None:
    """As ``show``, even after ``show_instead``."""
    pending = or_refusal(blocks)
    block = next(pending, None)
    while block is not None:
        if isinstance(block, Working):
            block = _wait(block, lambda: next(pending, None))
        else:
            _draw(block)
            block = next(pending, None)
    run_waiting_steps()


def refuse(reason: str | RollwatchError) -> None:
    st.error(as_markdown(str(reason)), icon=":material/block:")


def _wait(working: Working, next_block: Callable[[], Block | None]) -> Block | None:
    if _sheet().has_chart:
        run_waiting_steps()
    return wait_for(working.label, next_block, run_waiting_steps)


def _draw(block: Block) -> None:
    match block:
        case Subject():
            _sheet().subject = block
            badge = ":orange-badge[Simulated data] " if block.simulated else ""
            st.markdown(f"{badge}:gray[{as_markdown(block.title)}]")
            for doubt in block.doubts:
                _draw_doubt(doubt)
        case Finding(text):
            st.container(key=_sheet().key("finding")).markdown(as_markdown(text))
        case Heading(text):
            st.header(as_markdown(text), anchor=False)
        case Text(text):
            st.markdown(as_markdown(text))
        case Caution(text):
            st.warning(as_markdown(text), icon=":material/warning:")
        case Refusal(text):
            refuse(text)
        case Metrics():
            _draw_metrics(block)
        case Chart():
            _draw_chart(block)
            _sheet().has_chart = True
        case Table():
            _draw_table(block)
        case Row(blocks):
            row = st.container(key=_sheet().key("side-by-side"))
            for column, part in zip(row.columns(len(blocks), gap="medium"), blocks, strict=True):
                with column:
                    _draw(part)
        case Details(title, blocks):
            with st.expander(as_markdown(title)):
                show_regardless(blocks)


def _draw_doubt(doubt: Doubt) -> None:
    sheet = _sheet()
    if doubt not in sheet.doubts_shown:
        sheet.doubts_shown.add(doubt)
        st.warning(as_markdown(doubt.text), icon=":material/help:")
        if sheet.settle:
            sheet.settle(doubt)


def _draw_metrics(metrics: Metrics) -> None:
    columns = st.container(key=_sheet().key("cards")).columns(len(metrics.items), border=True)
    for column, metric in zip(columns, metrics.items, strict=True):
        with column.container(gap=None):
            st.metric(
                as_markdown(metric.label),
                as_markdown(metric.value),
                help=as_markdown(metric.help) or None,
            )
            if metric.note:
                st.caption(as_markdown(metric.note))


def _draw_chart(chart: Chart) -> None:
    subject = _sheet().subject
    with st.container(gap="xsmall"):
        files = {
            "PNG": lambda: chart_image(chart, subject, "png"),
            "SVG": lambda: chart_image(chart, subject, "svg"),
            "HTML": lambda: chart_html(chart, subject),
        }
        # The figure goes ahead of its title, whose export buttons are many messages.
        title, figure = st.container(), PageFigure(chart.drawing)
        key = _sheet().key("chart")
        st.plotly_chart(figure, key=key, alt=chart.alt, theme=None, config=_CHART_CONFIG)
        if not _sheet().has_chart:
            let_browser_draw()
        with title:
            _title_with_exports(chart.title, "Export chart", files)
        if chart.caption:
            st.caption(as_markdown(chart.caption))


def _draw_table(table: Table) -> None:
    with st.container(gap="xsmall"):
        table_heading(table)
        if len(table.frame) <= _LONGEST_PRINTED_TABLE:
            st.html(table_html(table))
        else:
            _draw_grid(table)
        if table.caption:
            st.caption(as_markdown(table.caption))


def table_heading(table: Table) -> None:
    """A table's title and exports, for a page that draws the rows itself."""
    subject = _sheet().subject
    files = {
        "CSV": lambda: table_csv(table, subject),
        "XLSX": lambda: tables_xlsx([(table, subject)]),
    }
    _title_with_exports(table.title, "Export table", files)


def _draw_grid(table: Table) -> None:
    """A sortable, scrolling table."""
    flat = table.flat
    numbers = {
        name: st.column_config.NumberColumn(format=_GRID_FORMATS.get(table.format_of(name)))
        for name in flat
        if pd.api.types.is_any_real_numeric_dtype(flat[name])
    }
    st.dataframe(
        flat,
        hide_index=True,
        column_config=numbers,
        placeholder=formats.MISSING,
        alt=table.title,
    )


def _title_with_exports(title: str, label: str, files: dict[str, Callable[[], bytes]]) -> None:
    stem = _sheet().subject.file_stem(title)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"**{as_markdown(title)}**", width="stretch")
        with st.popover(label, type="tertiary", icon=":material/download:"):
            for kind, make in files.items():
                st.download_button(
                    kind,
                    make,
                    file_name=f"{stem}.{kind.lower()}",
                    key=_sheet().key("export"),
                    on_click="ignore",
                    width="stretch",
                )
