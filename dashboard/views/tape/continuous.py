"""The tape in continuous time: its intensities, and the size of the portfolio ahead."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np
import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Chart, Details, Table, Text, Working
from dashboard.cache import cached
from dashboard.charts import Level, Line, Panel, Plot
from dashboard.views.generator import exit_table, intensity_tables, time_table
from dashboard.views.tape.wording import heat_map, short_label, size_words
from dashboard.views.wording import with_state_labels
from estimation.continuous import Generator
from estimation.continuous.size import TOTAL, LendingProcess
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.intensities import GeneratorMethod, TapeFlows
from estimation.tape.states import LIVE_STATES, tape_label

METHOD_LABELS: dict[GeneratorMethod, str] = {
    "likelihood": "Maximum likelihood",
    "em": "EM on counts",
    "slope": "Polynomial slope",
    "logarithm": "Matrix logarithm",
}
_BAND = NormalDist().inv_cdf(0.95)
_POOR_FIT = 0.05
_SCALES = ((1e10, 1e9, "billions"), (1e7, 1e6, "millions"), (1e5, 1e3, "thousands"))


def intensities(tape: TapeCounts, weight: Weight, analysis: Analysis) -> Iterator[Block]:
    yield Working("Estimating intensities")
    flows, generator = _fitted(tape, weight, analysis)
    years, per_year = analysis.outlook_years, tape.periods_per_year
    yield from _cautions(flows, generator)
    ahead = formats.counted(years, "year")
    yield Chart(
        f"Where {'loans' if weight == 'count' else 'balances'} stand after {ahead}, P(t)",
        heat_map(generator.probabilities(years * per_year).loc[generator.live]),
        alt=f"The probability of each state and exit after {ahead}, from each state today.",
        caption=f"{METHOD_LABELS[analysis.generator]}. {_fit_words(flows, generator)}",
    )
    yield from intensity_tables(generator, tape.period_name, short_label)
    yield time_table(generator, years, per_year, short_label)
    if generator.exits:
        yield exit_table(generator, years, per_year, short_label)
    if generator.standard_errors is not None:
        errors = with_state_labels(generator.standard_errors.loc[generator.live], short_label)
        caption = "From the observed information. There is none for an intensity of zero."
        table = Table("Standard errors of the intensities", errors, formats.number, caption=caption)
        yield Details("Standard errors", [table])


def size(tape: TapeCounts, weight: Weight, analysis: Analysis) -> Iterator[Block]:
    yield Working("Estimating intensities")
    flows, generator = _fitted(tape, weight, analysis)
    process = flows.process(generator, analysis.generator == "slope", analysis.run_off)
    horizon = analysis.outlook_years * tape.periods_per_year
    means, variances = process.moments(range(horizon + 1))
    reach = _BAND * np.sqrt(variances)
    book_value = process.economic_assets(horizon).book_value
    # The band is a normal's, but with no new lending a portfolio cannot grow.
    most = None if process.lending.any() else book_value
    low, high = (means - reach).clip(lower=0.0), (means + reach).clip(upper=most)
    yield Text(
        f"Against a book value of {size_words(book_value, weight)} in {tape.period_label(-1)}, "
        f"economic assets are {size_words(means[TOTAL].iloc[-1], weight)}: the size expected "
        f"{formats.counted(analysis.outlook_years, 'year')} later, after exits and "
        f"{'no' if analysis.run_off else 'steady'} new lending."
    )
    yield from _cautions(flows, generator)
    if not generator.exits:
        yield Caution("The tape records no exits, so nothing can leave this portfolio.")
    scale, unit = _unit(max(book_value, means[TOTAL].max()), weight)
    past = tape.stocks(tape.measure(weight)[0]).sum(axis=1)
    yield _size_chart(
        tape, unit, *(s / scale for s in (past, means[TOTAL], low[TOTAL], high[TOTAL]))
    )
    columns = {"Expected": means, "90% low": low, "90% high": high}
    ends = pd.DataFrame({name: table.iloc[-1] for name, table in columns.items()})
    yield _bridge(process, horizon, scale, unit)
    yield _by_state(tape, process, ends, scale, unit)


def _unit(size: float, weight: Weight) -> tuple[float, str]:
    """What to divide amounts by so that they show no false precision, and its name."""
    if weight == "count":
        return 1.0, "loans"
    return next((scale[1:] for scale in _SCALES if size >= scale[0]), (1.0, "currency units"))


def _fitted(tape: TapeCounts, weight: Weight, analysis: Analysis) -> tuple[TapeFlows, Generator]:
    return _fit(tape, weight, analysis.vanishing_exits, analysis.generator, analysis.exact_exits)


@cached(16)
def _fit(
    tape: TapeCounts, weight: Weight, vanishing: bool, method: GeneratorMethod, exact_exits: bool
) -> tuple[TapeFlows, Generator]:
    flows = TapeFlows(tape, weight, vanishing)
    return flows, flows.generator(method, exact_exits)


def _fit_words(flows: TapeFlows, generator: Generator) -> str:
    tape, gap = flows.tape, flows.gap(generator, 1)
    words = f"Over one {tape.period_name}, it is up to {_points(gap)} from the counted matrix."
    if gap > _POOR_FIT and tape.live == LIVE_STATES and tape.periods_per_year == 12:
        words += " Arrears age by one band a month at most, which no continuous model can mimic."
    return words


def _points(gap: float) -> str:
    return f"{100 * gap:.1f} percentage points"


def _cautions(flows: TapeFlows, generator: Generator) -> Iterator[Caution]:
    notes = list(generator.notes)
    if (gap := flows.gap(generator, flows.tape.periods_per_year)) > _POOR_FIT:
        notes.append(
            f"Over a year, these intensities are up to {_points(gap)} from what the counted "
            "matrix gives, and that is the safer guide."
        )
    reached = [state for state in generator.unknown if generator.matrix[state].sum() > 0]
    if reached:
        notes.append(
            f"No loan was seen to move on from {formats.listed(map(tape_label, reached))}, so "
            "what arrives there is left there, and exits are understated."
        )
    if notes:
        yield Caution(" ".join(notes))


def _size_chart(
    tape: TapeCounts, unit: str, past: pd.Series, mean: pd.Series, low: pd.Series, high: pd.Series
) -> Chart:
    ahead = pd.Index([tape.times[-1] + step for step in mean.index])
    marks: list[Line | Level] = [
        Line("On the tape", tape.times, past.where(past > 0)),
        Line("Expected", ahead, mean, low=low, high=high, style="dashed"),
        Level(past.iloc[-1], "Book value"),
    ]
    return Chart(
        "Portfolio size, past and expected",
        Plot([Panel(marks, y_title=unit.capitalize(), y_axis="number", from_zero=False)]),
        alt="The size of the portfolio on the tape, and its expected size with a 90% band.",
        caption="The 90% band covers chance in which loans move and how many are made. It does "
        "not cover error in the intensities, or a change in the economy.",
    )


def _bridge(process: LendingProcess, horizon: int, scale: float, unit: str) -> Table:
    assets = process.economic_assets(horizon)
    steps = [
        ("Book value", assets.book_value),
        ("New lending", assets.new_lending.sum()),
        *((tape_label(name), -amount) for name, amount in assets.exits.items()),
        ("Economic assets", assets.value),
    ]
    frame = pd.DataFrame(steps, columns=["Step", "Amount"]).set_index("Step") / scale
    return Table(f"From book value to economic assets, in {unit}", frame, formats.number)


def _by_state(
    tape: TapeCounts, process: LendingProcess, ends: pd.DataFrame, scale: float, unit: str
) -> Table:
    today = pd.DataFrame({"Today": process.opening, f"New per {tape.period_name}": process.lending})
    today.loc[TOTAL] = today.sum()
    table = today.join(ends).rename(index={TOTAL: "Total"}).rename(index=short_label)
    return Table(
        f"Size by state, today and at the horizon, in {unit}",
        table.rename_axis("State") / scale,
        formats.number,
        caption="The intensity of new lending comes from loans that first appear after the tape "
        "begins and, by balance, from further drawings.",
    )
