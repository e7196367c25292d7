"""Paths of the economy after a book's last quarter: checked, moved, scaled, edited or made up.

A scenario is laid out as a history is, and starts in the quarter after the history's last.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.macro import pandemic
from estimation.macro.limits import SCENARIO_QUARTERS
from estimation.macro.variables import (
    GDP_GROWTH,
    HOUSE_PRICES,
    PROPERTY_PRICES,
    UNEMPLOYMENT,
    require_plausible,
    span,
    variable,
)
from estimation.stress.strain import SCENARIO_VARIABLES, TEST_QUARTERS

CRISIS = pd.period_range("2007Q4", "2010Q4", freq="Q")

# An index that moves by more than this factor in one quarter is another index.
_LARGEST_JUMP = 2.0
# The same for the Federal Reserve's scenarios, whose sharpest quarters are far gentler.
_LARGEST_SUPERVISORY_JUMP = 1.3
# Levels this close are one index, rounded or revised.
_SAME_BASE = 0.005
# Figures below this are more likely rates of change than an index.
_LEAST_INDEX = 20.0
# Keys in a scenario's ``attrs``.
_OPENINGS, _REBASING = "openings", "rebasing"
_LEAST_UNEMPLOYMENT = 1.0
# Quarter: value. Our own round figures: points of unemployment and % of prices from today.
_SEVERE_RECESSION: dict[str, dict[int, float]] = {
    UNEMPLOYMENT: {0: 0, 4: 3.5, 7: 5, 13: 3.5},
    GDP_GROWTH: {1: -4, 3: -4, 7: 1, 9: 3, 13: 3},
    HOUSE_PRICES: {0: 0, 8: -25, 13: -22},
    PROPERTY_PRICES: {0: 0, 8: -35, 13: -32},
}
_PROPERTY_SLUMP: dict[str, dict[int, float]] = {
    UNEMPLOYMENT: {0: 0, 6: 1, 13: 1},
    GDP_GROWTH: {1: 0.5, 6: 0.5, 9: 2, 13: 2},
    HOUSE_PRICES: {0: 0, 8: -20, 13: -20},
    PROPERTY_PRICES: {0: 0, 8: -35, 13: -35},
}


def calm_history(today: pd.Period) -> pd.DataFrame:
    """Ten uneventful years up to ``today``, for a book whose own economy is not on record."""
    prices = 100 * 1.04 ** (np.arange(-40, 1) / 4)
    columns = {UNEMPLOYMENT: 5.0, GDP_GROWTH: 2.5, HOUSE_PRICES: prices, PROPERTY_PRICES: prices}
    return pd.DataFrame(columns, pd.period_range(end=today, periods=len(prices), name="period"))


def follows(scenario: pd.DataFrame, history: pd.DataFrame) -> bool:
    """Whether the scenario starts where the history ends, after any rows that only repeat it."""
    today, shared = history.index[-1], history.columns.intersection(scenario.columns)
    repeated = scenario.loc[:today, shared]
    known = history.reindex(repeated.index)[shared]
    return today + 1 in scenario.index and not ((repeated - known).abs() > 0.051).any(axis=None)


def is_supervisory(table: pd.DataFrame) -> bool:
    """Whether a table has the Federal Reserve's set of variables, by two that others lack."""
    return {"share_price_index", "volatility_index"} <= set(table.columns)


def on_own_base(scenario: pd.DataFrame, before: pd.Series | None = None) -> pd.DataFrame:
    """A scenario marked as one whose indices need not be on its history's base, as a file's is.

    ``before`` holds its levels in the quarter before its first, where they are known. The first
    figures are recorded with them, so that the mark lapses once a column is scaled or edited.
    """
    known = {} if before is None else before.dropna().to_dict()
    firsts = scenario.iloc[0].filter(SCENARIO_VARIABLES).dropna().to_dict()
    marked = scenario.copy()
    marked.attrs[_OPENINGS] = {name: [known.get(name), first] for name, first in firsts.items()}
    return marked


def levels_before(scenario: pd.DataFrame) -> pd.Series:
    """Its indices a quarter before it starts, if its first quarter moves as its second does."""
    indices = scenario[list(filter(_is_index, scenario))]
    return indices.iloc[0] ** 2 / indices.iloc[1]


def rebased(scenario: pd.DataFrame, history: pd.DataFrame) -> pd.DataFrame:
    """A scenario ``on_own_base``, with each index scaled to the history's. Its changes are kept."""
    ends, scaled_to_fit, traced = history.reindex([scenario.index[0] - 1]).iloc[0], {}, []
    jump = _LARGEST_SUPERVISORY_JUMP if is_supervisory(scenario) else _LARGEST_JUMP
    for name, before in _openings(scenario).items():
        level, first = ends.get(name, np.nan), scenario[name].iloc[0]
        if not (_is_index(name) and level > 0):
            continue
        if np.isnan(before) and first >= _LEAST_INDEX and not 1 / jump < first / level < jump:
            before = levels_before(scenario)[name] if len(scenario) > 1 else np.nan
            traced.append(f"'{variable(name).label}'")
        if before > 0 and abs(level / before - 1) > _SAME_BASE:
            scaled_to_fit[name] = scenario[name] * level / before
    scenario = scenario.assign(**scaled_to_fit)
    if traced:
        scenario.attrs[_REBASING] = (
            f"The scenario has another base than the history for {' and '.join(traced)}, and was "
            "rebased as if its first quarter moved as its second does; to be exact, add the "
            "quarter before its first to its file, in a row whose 'Scenario Name' is 'Actual'."
        )
    return scenario


def rebasing_caution(scenario: pd.DataFrame) -> str | None:
    """What had to be assumed to put this scenario on its history's base, if anything."""
    return scenario.attrs.get(_REBASING)


def checked(
    scenario: pd.DataFrame, history: pd.DataFrame, variables: Sequence[str], name: str = "scenario"
) -> pd.DataFrame:
    """The scenario's ``variables`` on the base of ``history``, or a refusal if it cannot follow."""
    today, start = history.index[-1], scenario.index[0]
    if scenario.index[-1] <= today and start <= history.index[0]:
        raise InputError(
            f"The {name} runs from {span(scenario)}, so it is a history; give one that starts in "
            f"{today + 1}."
        )
    if not follows(scenario, history):
        earlier = f"end the window at {start - 1}, " * (start <= today)
        raise InputError(
            f"The {name} starts in {start}, but the book ends in {today}, so it must start in "
            f"{today + 1}; {earlier}move the {name} to the book's end, or choose another."
        )
    scenario = rebased(scenario, history).loc[today + 1 :]
    if len(scenario) < TEST_QUARTERS:
        raise InputError(
            f"The {name} runs from {span(scenario)}, but the test needs {TEST_QUARTERS} quarters; "
            f"extend it to {today + TEST_QUARTERS}."
        )
    path = scenario.reindex(columns=variables).iloc[:SCENARIO_QUARTERS]
    for column in variables:
        label, needed = variable(column).label, path[column].iloc[:TEST_QUARTERS]
        if needed.isna().all():
            raise InputError(
                f"The {name} lacks '{label}', which the model uses; add that column, or take it "
                "out of the history too."
            )
        if needed.isna().any():
            raise InputError(
                f"The {name} has no figure for '{label}' in {needed.isna().idxmax()}; fill it in."
            )
        last, first = history[column].iloc[-1], needed.iloc[0]
        if _is_index(column) and first > 0 and not 1 / _LARGEST_JUMP < first / last < _LARGEST_JUMP:
            raise InputError(
                f"'{label}' is {last:g} at the end of the history but {first:g} at the start of "
                f"the {name}, so they are different indices; use the history that goes with it."
            )
    require_plausible(path, f"The {name}")
    return path[path.notna().all(axis=1).cummin()]


def moved(scenario: pd.DataFrame, history: pd.DataFrame, today: pd.Period) -> pd.DataFrame:
    """The same changes, starting after ``today``. ``history`` must also reach the scenario."""
    eve = scenario.index[0] - 1
    shared = [name for name in SCENARIO_VARIABLES if name in scenario and name in history]
    scenario, ends = rebased(scenario, history), history.reindex([eve, today])[shared]
    # Where the history stops short of the scenario, the scenario may know its own start.
    ends.iloc[0] = ends.iloc[0].fillna(pd.Series(_openings(scenario), dtype=float))
    if len(unknown := ends.columns[ends.iloc[0].isna() & ends.iloc[1].notna()]):
        raise InputError(
            f"The scenario starts in {eve + 1} but the book ends in {today}, and it cannot be "
            f"moved because the history has no '{variable(unknown[0]).label}' for {eve} to measure "
            "its changes from; use the history that goes with it."
        )
    path = from_changes(changes(scenario[shared], ends.iloc[0]), ends.iloc[1], today)
    return _with_caution_of(scenario, path)


def changes(scenario: pd.DataFrame, start: pd.Series) -> pd.DataFrame:
    """Unemployment in points and prices in percent from ``start``; growth as it is."""
    return pd.DataFrame(
        {
            name: 100 * (path / start[name] - 1)
            if _is_index(name)
            else path - start[name] * (name == UNEMPLOYMENT)
            for name, path in scenario.items()
        }
    )


def from_changes(steps: pd.DataFrame, start: pd.Series, today: pd.Period) -> pd.DataFrame:
    """The inverse of ``changes``, in the quarters after ``today``, for the variables in both."""
    levels = {}
    for name in steps.columns.intersection(start.index):
        if _is_index(name):
            levels[name] = start[name] * (1 + steps[name] / 100)
        elif name == UNEMPLOYMENT:
            floor = min(_LEAST_UNEMPLOYMENT, start[name])
            levels[name] = (start[name] + steps[name]).clip(floor, 100)
        else:
            levels[name] = steps[name]
    ahead = pd.period_range(today + 1, periods=len(steps), name="period")
    return pd.DataFrame(levels).set_axis(ahead)


def scaled(scenario: pd.DataFrame, baseline: pd.DataFrame, severity: float) -> pd.DataFrame:
    """``severity`` times as far from the baseline: prices in proportion, the rest in points."""
    if severity == 1:
        return scenario
    columns = {
        name: baseline[name] * (path / baseline[name]) ** severity
        if _is_index(name)
        else (baseline[name] + severity * (path - baseline[name])).clip(
            0 if name == UNEMPLOYMENT else -99, 100
        )
        for name, path in scenario.items()
    }
    return _with_caution_of(scenario, pd.DataFrame(columns).dropna())


def edited(
    scenario: pd.DataFrame, history: pd.DataFrame, edits: Iterable[tuple[str, int, float]]
) -> pd.DataFrame:
    """With each (variable, quarter from 1, value) put in, in the units of ``as_edited``."""
    scenario, start = scenario.copy(), history.iloc[-1]
    for name, quarter, value in edits:
        if name in scenario and quarter <= len(scenario):
            level = start[name] * (1 + value / 100) if _is_index(name) else value
            scenario.loc[scenario.index[quarter - 1], name] = level
    require_plausible(scenario, "The edited scenario")
    return scenario


def as_edited(path: pd.DataFrame, start: pd.Series) -> pd.DataFrame:
    """A path as an analyst reads and edits it: rates in percent, prices in percent from today."""
    prices = [name for name in path if _is_index(name)]
    return path.assign(**changes(path[prices], start))


def steady(history: pd.DataFrame) -> pd.DataFrame:
    """Unemployment stays where it is; output and prices grow at their usual (median) pace."""
    pace = _yearly_moves(history).median()
    return _held(pace.where(pace.index != UNEMPLOYMENT, 0), history)


def low_growth(history: pd.DataFrame) -> pd.DataFrame:
    """Every variable keeps its average pace of the slowest quarter of years on record."""
    moves = _yearly_moves(history)
    slowness = -moves[GDP_GROWTH] if GDP_GROWTH in moves else moves[UNEMPLOYMENT]
    return _held(moves[slowness >= slowness.quantile(0.75)].mean(), history)


def severe_recession(history: pd.DataFrame) -> pd.DataFrame:
    return _stylised(_SEVERE_RECESSION, history)


def property_slump(history: pd.DataFrame) -> pd.DataFrame:
    return _stylised(_PROPERTY_SLUMP, history)


def crisis_replay(history: pd.DataFrame, today: pd.Period) -> pd.DataFrame:
    """The changes of 2007Q4 to 2010Q4, starting after ``today``."""
    crisis = history.reindex(CRISIS)
    if crisis.isna().any().all():
        raise InputError(
            f"The macro history ({span(history)}) does not cover 2007 to 2010, so they cannot be "
            "replayed; choose a longer history or another scenario."
        )
    return moved(crisis, history, today)


def _openings(scenario: pd.DataFrame) -> dict[str, float]:
    """For each column that is as it was marked, its level before the first quarter, or NaN."""
    return {
        name: np.nan if before is None else before
        for name, (before, first) in scenario.attrs.get(_OPENINGS, {}).items()
        if name in scenario and scenario[name].iloc[0] == first
    }


def _with_caution_of(original: pd.DataFrame, derived: pd.DataFrame) -> pd.DataFrame:
    derived.attrs = {key: note for key, note in original.attrs.items() if key == _REBASING}
    return derived


def _is_index(name: object) -> bool:
    return variable(str(name)).kind == "index"


def _yearly_moves(history: pd.DataFrame) -> pd.DataFrame:
    """Over each past year: average growth, points of unemployment, and % change of prices."""
    moves = {
        name: 100 * (series / series.shift(4) - 1)
        if _is_index(name)
        else (series.diff(4) if name == UNEMPLOYMENT else series.rolling(4).mean())
        for name, series in pandemic.bridged(history).items()
    }
    return pd.DataFrame(moves)


def _held(pace: pd.Series, history: pd.DataFrame) -> pd.DataFrame:
    years = np.arange(1, SCENARIO_QUARTERS + 1) / 4
    steps = {
        name: 100 * ((1 + rate / 100) ** years - 1)
        if _is_index(name)
        else rate * (years if name == UNEMPLOYMENT else np.ones(SCENARIO_QUARTERS))
        for name, rate in pace.items()
    }
    return from_changes(pd.DataFrame(steps), history.iloc[-1], history.index[-1])


def _stylised(shape: Mapping[str, Mapping[int, float]], history: pd.DataFrame) -> pd.DataFrame:
    quarters = np.arange(1, SCENARIO_QUARTERS + 1)
    steps = {name: np.interp(quarters, list(at), list(at.values())) for name, at in shape.items()}
    return from_changes(pd.DataFrame(steps), history.iloc[-1], history.index[-1])
