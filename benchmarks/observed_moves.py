"""Books whose loan-level moves are known, reduced to the totals that an estimator gets to see."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from benchmarks import DATA
from estimation import Portfolio
from estimation.result import Array
from estimation.states import (
    CALL_REPORT_STATES,
    CHARGED_OFF,
    CURRENT,
    MERGED_STATES,
    NONACCRUAL,
    NONCURRENT,
    PAST_DUE_90,
    REPAID,
)
from fdic_client.call_reports.books import summed_book
from fdic_client.examples.simulator import CATEGORIES, SOURCE, simulated_system

_LEAST_MONTHS = 12
_LEAST_QUARTERS = 8
_ROUNDING = 2
_NONACCRUAL_EXITS = {
    CURRENT: "nonaccrual_cured",
    CHARGED_OFF: "nonaccrual_charged_off",
    REPAID: "nonaccrual_repaid",
}


@dataclass(frozen=True)
class Rate:
    """An observed rate into ``end``, from the states in ``weights`` mixed in those proportions."""

    weights: dict[str, float]
    end: str
    observed: float

    def within(self, matrices: Array, states: tuple[str, ...]) -> Array:
        mix = np.array([self.weights.get(state, 0.0) for state in states])
        return matrices[..., states.index(self.end)] @ mix / mix.sum()

    def among(self, states: tuple[str, ...]) -> "Rate | None":
        """This rate in a model with those states, where noncurrent may stand for nonaccrual."""
        renamed = {} if NONACCRUAL in states else {NONACCRUAL: NONCURRENT}
        weights = {renamed.get(state, state): weight for state, weight in self.weights.items()}
        end = renamed.get(self.end, self.end)
        return Rate(weights, end, self.observed) if {*weights, end} <= {*states} else None


Observed = tuple[Portfolio, list[Rate]]


def freddie_pools() -> Iterator[Observed]:
    """Three rates are published for each pool: entry, the roll to 60 days, and cure."""
    for name, pool in pd.read_csv(DATA / "loans" / "freddie-pools.csv").groupby("deal_id"):
        if len(pool) < _LEAST_MONTHS:
            continue
        at_least = pool[["d30_plus_rate", "d60_plus_rate", "d90_plus_rate"]].to_numpy()
        shares = -np.diff(at_least, axis=1, prepend=1, append=0)
        stocks = pd.DataFrame(shares, pool.index, ["current", "30-59", "60-89", "90+"])
        stocks = stocks.mul(pool["eligible_current_upb"], axis=0)
        rates = []
        for column, starts, end in (
            ("current_to_d30_rate_upb", ["current"], "30-59"),
            ("d30_to_d60_rate_upb", ["30-59"], "60-89"),
            ("cure_rate_upb", ["30-59", "60-89", "90+"], "current"),
        ):
            opening = stocks[starts].shift()[pool[column].notna()]
            exposure = opening.sum(axis=1)
            observed = (exposure * pool[column]).sum() / exposure.sum()
            rates.append(Rate(opening.sum().to_dict(), end, observed))
        months = pd.to_datetime(pool["reporting_period"].astype(str), format="%Y%m")
        frame = stocks.assign(period=months.dt.to_period("M"))
        yield Portfolio.from_frame(frame, name=name, category="residential"), rates


def taiwan_cards() -> Iterator[Observed]:
    """April to August 2005, by account: all of them, and each third by credit limit."""
    cards = pd.read_csv(DATA / "loans" / "taiwan-cards.csv")
    months_late = cards[["PAY_6", "PAY_5", "PAY_4", "PAY_3", "PAY_2"]].to_numpy()
    status = np.digitize(months_late, [2, 3])
    third = pd.qcut(cards["LIMIT_BAL"], 3, labels=False).to_numpy()
    for accounts in (status, *(status[third == part] for part in range(3))):
        member = np.eye(3)[accounts]
        moves = np.einsum("ati,atj->tij", member[:, :-1], member[:, 1:])
        states = ("current", "2 months late", "3+ months late")
        yield _counted(member.sum(axis=0), moves, states, "2005-04", category="credit_card")


def farm_credit() -> Iterator[Observed]:
    """Each association's totals, beside the flows into and out of nonaccrual that it reported.

    Nonaccrual loans stand for noncurrent ones, so a lender with many that are 90+ days late and
    still accruing is left out. So is a quarter that does not open as the last one closed.
    """
    lenders = pd.read_parquet(DATA.parent / "whole-bank" / "farm-credit.parquet")
    for _, rows in lenders.groupby("lender"):
        rows = rows.set_index(pd.PeriodIndex(rows["period"], freq="Q"))
        rows = rows.reindex(pd.period_range(rows.index.min(), rows.index.max()))
        totals = rows[[*CALL_REPORT_STATES, "charge_offs"]].clip(lower=0)
        merged = (rows["nonaccrual_opening"] - rows[NONACCRUAL].shift()).abs() > _ROUNDING
        book = Portfolio.from_frame(
            totals.assign(period=rows.index).reset_index(drop=True),
            name=rows["name"].dropna().iloc[-1],
            category="agricultural",
            left_out=frozenset(rows.index[merged]),
        )
        opening, flows = book.stocks.shift()[book.usable].sum(), rows[book.usable]
        if len(flows) < _LEAST_QUARTERS or opening[NONACCRUAL] <= 4 * opening[PAST_DUE_90]:
            continue
        left = {end: flows[column].sum() for end, column in _NONACCRUAL_EXITS.items()}
        left[NONACCRUAL] = opening[NONACCRUAL] - sum(left.values())
        left[NONACCRUAL] -= flows["nonaccrual_foreclosed"].sum()
        rates = [Rate({NONACCRUAL: 1.0}, end, left[end] / opening[NONACCRUAL]) for end in left]
        accruing = opening.drop(NONACCRUAL)
        entered = flows["nonaccrual_additions"].sum() / accruing.sum()
        yield book, [*rates, Rate(accruing.drop(PAST_DUE_90).to_dict(), NONACCRUAL, entered)]


def simulated_industry() -> Iterator[Observed]:
    """The simulated banking system's loan types, whose entry rates move with its economy."""
    system = simulated_system()
    merge = np.eye(5)[[0, 1, 2, 2, 3, 4]]
    for category in CATEGORIES:
        book = summed_book(system.panel, category, source=SOURCE, simulated=True)
        moves = merge[:4, :3].T @ system.moves[category][book.usable].sum(axis=0) @ merge
        # Totals cannot tell a current loan that stays from one that is repaid and replaced.
        rates = _rates(moves, (*MERGED_STATES, CHARGED_OFF))
        yield book, rates[1:]


def simulated_chains(count: int = 20, seed: int = 0) -> Iterator[Observed]:
    """Five years of 50,000 loans under a constant monthly matrix, drawn from wide ranges that
    owe nothing to the prior. New loans replace those charged off."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        low = [
            [0, 0.003, 0, 0, 0],
            [0.15, 0, 0.1, 0, 0],
            [0.05, 0.02, 0, 0.15, 0],
            [0.01, 0, 0, 0, 0.02],
        ]
        high = [
            [0, 0.03, 0, 0, 0],
            [0.55, 0, 0.4, 0, 0],
            [0.25, 0.15, 0, 0.55, 0],
            [0.12, 0.02, 0.04, 0, 0.25],
        ]
        matrix = rng.uniform(low, high)
        matrix += np.eye(4, 5) * (1 - matrix.sum(axis=1, keepdims=True))
        stocks, moves = [np.array([50_000, 0, 0, 0])], []
        for _ in range(84):
            moves.append(rng.multinomial(stocks[-1], matrix))
            *closing, charged_off = moves[-1].sum(axis=0)
            stocks.append(np.array(closing) + charged_off * np.array([1, 0, 0, 0]))
        states = ("current", "30-59", "60-89", "90+", CHARGED_OFF)
        yield _counted(np.array(stocks[24:]), np.array(moves[24:]), states, "2020-01", "total")


def _counted(
    stocks: Array, moves: Array, states: tuple[str, ...], start: str, category: str
) -> Observed:
    frame = pd.DataFrame(stocks, columns=states[: stocks.shape[1]])
    frame["period"] = pd.period_range(start, periods=len(frame), freq="M")
    if CHARGED_OFF in states:
        frame["charge_offs"] = [np.nan, *moves[..., -1].sum(axis=1)]
    return Portfolio.from_frame(frame, category=category), _rates(moves.sum(axis=0), states)


def _rates(moves: Array, states: tuple[str, ...]) -> list[Rate]:
    return [
        Rate({start: 1.0}, end, moved / row.sum())
        for start, row in zip(states, moves, strict=False)
        for end, moved in zip(states, row, strict=False)
    ]
