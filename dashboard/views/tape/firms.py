"""Firms by how many times their earnings cover their interest."""

from collections.abc import Iterator

from dashboard import formats
from dashboard.blocks import Block, Chart, Details, Finding, Table
from dashboard.charts import Line, Panel, Plot, state_colours
from dashboard.views.tape.wording import heat_map, rate_or_unknown
from dashboard.views.wording import with_state_labels
from estimation.tape.counts import Weight
from estimation.tape.coverage import ABSORBING_BANDS, BANDS, Coverage


def answer(coverage: Coverage) -> Iterator[Block]:
    book = coverage.book
    short = book.rates["noncurrent_rate"].dropna()
    yield Finding(
        f"Among {formats.counted(coverage.firms, 'firm')}, {formats.percent(short.iloc[-1])} of "
        f"interest in {short.index[-1]} was owed by those that could not cover it or had once "
        f"had negative EBITDA, against {formats.percent(short.iloc[0])} in {short.index[0]}."
    )


def view(coverage: Coverage, weight: Weight) -> Iterator[Block]:
    shares, colours, period = coverage.shares, state_colours(BANDS), coverage.book.period_name
    lines = [Line(band, shares.index, shares[band], colours[band]) for band in BANDS[1:]]
    yield Chart(
        "Share of interest expense, by interest cover",
        Plot([Panel(lines)], panel_height=280),
        alt="The share of all interest expense that is owed by firms in each band of cover.",
        caption="Cover is EBITDA over interest expense; the rest is owed by firms above 1.5. As in "
        "Jones (2005), a firm once below 0 stays there.",
    )
    matrix = coverage.matrix(weight).drop(index=list(ABSORBING_BANDS))
    moves = coverage.counts.loc[matrix.index]
    yield Chart(
        f"Where firms stand one {period} later",
        heat_map(matrix, moves.map(lambda number: formats.counted(int(number), "move"))),
        alt=f"The counted transition matrix between bands over one {period}.",
        caption="Each row adds up to 100%, and colour is on a log scale.",
    )
    what = "Firms moved" if weight == "count" else "Opening interest expense moved"
    tables = [
        Table(
            f"Transition matrix over one {period}", with_state_labels(matrix, str), rate_or_unknown
        ),
        Table(what, with_state_labels(coverage.moves(weight), str), formats.number),
        Table("Shares of interest expense", shares.rename_axis("Period"), formats.percent),
    ]
    yield Details("The same figures as tables", tables)
