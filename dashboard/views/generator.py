"""A matrix in continuous time: its intensities, and where they take a loan."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Caution, Table, Text
from dashboard.views.wording import Label, with_state_labels
from estimation import Estimate
from estimation.continuous import Generator, generator_from_matrix
from estimation.states import state_label


def view(estimate: Estimate) -> Iterator[Block]:
    """The generator of any estimated matrix, by logarithm."""
    generator, book = generator_from_matrix(estimate.matrix), estimate.book
    if generator.exact:
        yield Text("These intensities are the logarithm of the matrix, and reproduce it exactly.")
    yield from map(Caution, generator.notes)
    yield from intensity_tables(generator, book.period_name)
    yield time_table(generator, 1, book.periods_per_year)
    if generator.exits:
        yield exit_table(generator, 1, book.periods_per_year)


def intensity_tables(
    generator: Generator, period: str, label: Label = state_label
) -> Iterator[Table]:
    yield Table(
        f"Intensities between states, per {period} (V)",
        with_state_labels(generator.between_states, label),
        formats.number,
        caption=f"An intensity is the number of moves per {period} spent in the state, so it can "
        "exceed one. The diagonal is minus the sum of every way out.",
    )
    if generator.exits:
        yield Table(
            f"Intensities into exits, per {period} (U)",
            with_state_labels(generator.into_exits, label),
            formats.number,
        )


def time_table(
    generator: Generator, years: int, per_year: int, label: Label = state_label
) -> Table:
    months = generator.expected_time(years * per_year) * 12 / per_year
    return Table(
        f"Expected months in each state over the next {_span(years)}",
        with_state_labels(months, label),
        formats.ratio,
        caption=f"What a row lacks of {12 * years} months is time after an exit."
        if generator.exits
        else "",
    )


def exit_table(
    generator: Generator, years: int, per_year: int, label: Label = state_label
) -> Table:
    horizons = {
        f"Within {formats.counted(years, 'year')}": generator.exit_probabilities(years * per_year),
        "In the end": generator.eventual_exit_probabilities(),
    }
    tables = {name: with_state_labels(table, label) for name, table in horizons.items()}
    return Table(
        "Probability of each exit",
        pd.concat(tables, names=["Horizon"]),
        formats.percent,
        caption="The intensities are held constant, which is a strong assumption for a loan's "
        "whole life.",
    )


def _span(years: int) -> str:
    return "year" if years == 1 else f"{years} years"
