"""Hamilton's regimes through time, and the paths simulated from them."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Caution, Chart, Details, Table, Text, Working
from dashboard.cache import cached
from dashboard.charts import Line, Panel, Plot, Shade
from dashboard.charts.palette import ACCENT, ALERT, GREEN, NEUTRAL
from dashboard.formats import percent
from dashboard.results import open_book, subject_of
from dashboard.views.macro_data import keeps_pandemic, macro_cautions, macro_history, pandemic_shade
from dashboard.views.projections import projected_line
from dashboard.views.regimes import comparison
from dashboard.views.regimes.growth import cycle_of, lag_words
from dashboard.views.wording import RATE_LABELS, duration, rate_title
from estimation import Portfolio, RollwatchError
from estimation.portfolio import RATES
from estimation.regimes import switching
from estimation.regimes.paths import PATHS, RegimePaths, simulate_regimes
from estimation.regimes.split import split_by
from estimation.regimes.switching import Switching

_REGIMES = ("Normal regime", "Adverse regime")
_YEARS_BESIDE_PATHS = 4
_SHORT_SERIES = 40

_growth_switching = cached(8)(switching.growth_switching)
_arrears_switching = cached(8)(switching.arrears_switching)


def blocks(analysis: Analysis) -> Iterator[Block]:
    book = open_book(analysis)
    yield Working("Fitting Hamilton's switching model")
    shades: list[Shade] = []
    if regimes := _of_growth(analysis, book):
        shades = pandemic_shade(analysis, book.periods)
        yield comparison.subject_with_economy(analysis)
        if analysis.regimes_of:
            yield from macro_cautions(analysis)
        normal, adverse = (f"{mean:.1f}%" for mean in regimes.means)
        what = (
            f"Real GDP growth, {lag_words(cycle_of(analysis).lag)}, averages {normal} a year in "
            f"the normal regime and {adverse} in the adverse one."
        )
    else:
        regimes = _arrears_switching(book)
        yield subject_of(analysis, analysis.method)
        normal, adverse = (formats.points(mean / 100) for mean in regimes.means)
        what = (
            f"The noncurrent rate moves by {normal} a {book.period_name} in the normal regime and "
            f"by {adverse} in the adverse one."
        )
    yield Text(f"{what} {_spells(book, regimes)}")
    if not regimes.converged:
        yield Caution("The switching model did not converge, so treat its figures as rough.")
    if regimes.observations < _SHORT_SERIES:
        yield Caution(
            f"Only {regimes.observations} observations support these regimes, so they may be no "
            "more than runs of chance."
        )
    yield _probability_chart(book, regimes, shades)
    yield Details("The chance of switching", [_chain_table(book, regimes)])
    yield from _simulation(analysis, book, regimes)


def _of_growth(analysis: Analysis, book: Portfolio) -> Switching | None:
    """The economy's regimes if asked for, or if they can describe this book."""

    def fit() -> Switching:
        macro, lag = macro_history(analysis), cycle_of(analysis).lag
        return _growth_switching(book, macro, lag, keeps_pandemic(analysis))

    if analysis.regimes_of is not None:
        return fit() if analysis.regimes_of == "growth" else None
    with suppress(RollwatchError):
        if not any(macro_cautions(analysis)) and fit().has_both_regimes(book):
            return fit()
    return None


def _spells(book: Portfolio, regimes: Switching) -> str:
    length = regimes.durations[1]
    if length > len(book.periods):
        spell = "The data hold too few switches to say how long an adverse spell lasts"
    else:
        spell = f"An adverse spell lasts {length:.1f} {book.period_name}s on average"
    chance = "under 1%" if regimes.latest < 0.01 else f"{min(regimes.latest, 0.99):.0%}"
    return f"{spell}, and the probability of being in one now is {chance}."


def _probability_chart(book: Portfolio, regimes: Switching, shades: list[Shade]) -> Chart:
    adverse = formats.counted(int(regimes.groups[1].sum()), book.period_name)
    line = Line("Adverse regime", book.periods, regimes.adverse, ALERT)
    return Chart(
        "Probability of the adverse regime",
        Plot([Panel([line, *shades])], panel_height=200),
        alt=f"The probability of the adverse regime from {book.window}. It is above half in "
        f"{adverse}.",
        caption=f"Judged with hindsight (smoothed). Above 50% counts as adverse: {adverse} here.",
    )


def _chain_table(book: Portfolio, regimes: Switching) -> Table:
    chain = pd.DataFrame(regimes.chain, pd.Index(_REGIMES, name="From"), list(_REGIMES))
    return Table(f"Regime one {book.period_name} later", chain, percent)


def _simulation(analysis: Analysis, book: Portfolio, regimes: Switching) -> Iterator[Block]:
    if not regimes.has_both_regimes(book):
        yield Text(
            f"One regime holds for nearly all of {book.window}, so the other has no matrix and no "
            "paths are simulated. A longer window may hold both."
        )
        return
    yield Working("Simulating paths")
    groups = dict(zip(_REGIMES, regimes.groups, strict=True))
    split = split_by(book, groups, comparison.analysts_fit(analysis))
    horizon = analysis.forecast_years * book.periods_per_year
    paths = simulate_regimes(split, regimes, horizon, seed=analysis.seed)
    last, held = paths.switching.iloc[-1], paths.adverse.iloc[-1]
    band = formats.span(last["noncurrent_rate_low"], last["noncurrent_rate_high"])
    yield Text(
        f"With regimes switching as they have, noncurrent loans average "
        f"{percent(last['noncurrent_rate'])} by {last.name} (90% range {band}); "
        f"{duration(horizon, book)} in the adverse regime would take them to "
        f"{percent(held['noncurrent_rate'])}."
    )
    if held["noncurrent_rate"] <= paths.normal["noncurrent_rate"].iloc[-1]:
        yield Caution(
            "This book did no worse in the adverse regime than in the normal one, so the adverse "
            "path is no stress test; the Stress page has one."
        )
    yield _paths_chart(book, paths)
    yield Details("The paths in figures", [_paths_table(book, paths)])
    yield from comparison.blocks(split, "Transition rates")


def _simulated_rates(paths: RegimePaths) -> list[str]:
    return [rate for rate in RATES if paths.normal[rate].notna().all()]


def _paths_chart(book: Portfolio, paths: RegimePaths) -> Chart:
    recent = book.rates.loc[: paths.normal.index[0] - 1]
    recent = recent.tail(_YEARS_BESIDE_PATHS * book.periods_per_year)
    panels = []
    for rate in _simulated_rates(paths):
        past = recent[rate]
        lines = [
            Line("Reported", past.index, past, NEUTRAL),
            projected_line("Switching regimes", past, paths.switching, ACCENT),
            projected_line("Normal throughout", past, paths.normal[[rate]], GREEN, "dotted"),
            projected_line("Adverse throughout", past, paths.adverse[[rate]], ALERT, "dashed"),
        ]
        panels.append(Panel(lines, title=rate_title(rate, book)))
    return Chart(
        "Paths simulated from the regimes, as a share of loans",
        Plot(panels, columns=len(panels), panel_height=260),
        alt=f"Arrears and charge-offs to {paths.normal.index[-1]}, with regimes switching and "
        "with each regime held throughout.",
        caption=f"The mean and 90% band of {PATHS:,} paths, with each regime's matrix adjusted "
        "to give that regime's average totals. The band covers doubt about the regimes and their "
        "matrices but no other shock, so it is narrower than a forecast's.",
    )


def _paths_table(book: Portfolio, paths: RegimePaths) -> Table:
    columns = {"Chance of the adverse regime": paths.adverse_probability}
    for rate in _simulated_rates(paths):
        name = RATE_LABELS[rate]
        columns |= {
            f"{name}, mean": paths.switching[rate],
            f"{name}, low": paths.switching[f"{rate}_low"],
            f"{name}, high": paths.switching[f"{rate}_high"],
            f"{name}, adverse": paths.adverse[rate],
        }
    frame = pd.DataFrame(columns).rename_axis(book.period_name.capitalize())
    return Table("Simulated rates", frame, percent)
