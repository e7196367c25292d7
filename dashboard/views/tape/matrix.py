"""The counted matrix, with its intervals and the counts behind it."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Chart, Details, Table
from dashboard.views.tape.wording import heat_map, loss_word, rate_or_unknown, short_label
from dashboard.views.wording import with_state_labels
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.matrix import one_year_default, tape_interval, tape_matrix
from estimation.tape.states import tape_label


def view(tape: TapeCounts, weight: Weight) -> Iterator[Block]:
    live, period = list(tape.live), tape.period_name
    matrix = tape_matrix(tape, weight).loc[live]
    low, high = (end.loc[live].map(formats.percent) for end in tape_interval(tape, weight))
    caption = "Each row adds up to 100%. Under each rate is its 90% range."
    if weight == "balance":
        caption += " A move weighs the loan's opening balance."
    if matrix.isna().any(axis=None):
        caption += " A row is unknown where no loan was seen to start in that state."
    yield Chart(
        f"Where loans stand one {period} later",
        heat_map(matrix, low.replace("%", "", regex=True) + " to " + high),
        alt=f"The transition matrix over one {period}. Tables below have the same figures.",
        caption=caption,
    )
    yield _counts_table(tape, weight)
    yield Details(
        f"Rates, ranges and probabilities of {loss_word(tape)} as tables",
        list(_rate_tables(tape, weight)),
    )
    yield Details(f"Counts by {period}, for tying out", [_ledger(tape)])


def _counts_table(tape: TapeCounts, weight: Weight) -> Table:
    counts = with_state_labels(tape.counts(weight).loc[list(tape.live)], short_label)
    return Table(
        "Moves counted" if weight == "count" else "Opening balances moved",
        counts.assign(**{"All moves": counts.sum(axis=1)}),
        formats.count,
        caption=f"Summed over every pair of consecutive {tape.period_name}s.",
    )


def _rate_tables(tape: TapeCounts, weight: Weight) -> Iterator[Table]:
    live, matrix = list(tape.live), tape_matrix(tape, weight)
    rates = with_state_labels(matrix.loc[live], short_label)
    default = one_year_default(tape, weight)
    if default.notna().any():
        rates[f"{loss_word(tape).capitalize()} within a year"] = default.to_numpy()
    yield Table(f"Transition matrix over one {tape.period_name}", rates, rate_or_unknown)
    low, high = tape_interval(tape, weight)
    columns = {"Rate": matrix, "90% low": low, "90% high": high}
    cells = pd.DataFrame({name: table.loc[live].stack() for name, table in columns.items()})
    sized = " By balance, a few large loans count as a small sample." if weight == "balance" else ""
    yield Table(
        "Each rate's 90% range",
        cells.dropna().rename(index=tape_label).rename_axis(["From", "To"]),
        formats.percent,
        caption="Wilson's score intervals. They take moves to be independent, so a shock common "
        f"to all loans is not in them.{sized}",
    )


def _ledger(tape: TapeCounts) -> Table:
    ledger = tape.ledger().dropna(axis=1, how="all")
    for column in ("from_state", "to_state"):
        ledger[column] = ledger[column].map(tape_label)
    return Table(
        "Every move counted",
        ledger.rename(columns=lambda name: name.replace("_", " ").capitalize()),
        formats.count,
        caption="Rows one period apart add up to the counts above; the others cross a gap.",
    )
