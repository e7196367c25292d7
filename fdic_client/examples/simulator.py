"""A simulated banking system whose true transition matrices are known.

Each quarter every bank's balances move by its loan type's matrix. Entry into arrears is scaled by
the bank's own riskiness and by the economy, and every move carries noise that is larger at small
banks. Losses wear down capital, and a bank that runs out of it fails.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from estimation.errors import InputError
from estimation.states import CALL_REPORT_STATES, CHARGED_OFF, REPAID
from fdic_client.call_reports.fields import report_dates
from fdic_client.call_reports.memoranda import HALF_YEARLY_FROM
from fdic_client.categories import API_FIELDS, require_category
from fdic_client.examples.economy import borrower_strain, simulate_economy

SOURCE = "Rollwatch's simulated banking system"
FIRST_CERT = 900_001
DESTINATIONS = (*CALL_REPORT_STATES, CHARGED_OFF, REPAID)


class _LoanType(NamedTuple):
    """Quarterly rates in normal times, and how entry answers each measure of strain."""

    weight: float
    entry: float
    to_late: float
    to_nonaccrual: float
    late_write_off: float
    write_off: float
    recovery: float
    sensitivity: tuple[float, float, float]

    def matrix(self) -> np.ndarray:
        moves = np.array(
            [
                [0, self.entry, 0, self.entry / 20, 0, 0.05],
                [0.42, 0, self.to_late, self.to_nonaccrual, 0, 0.04],
                [0.12, 0.05, 0, 2 * self.to_nonaccrual, self.late_write_off, 0.03],
                [0.05, 0, 0, 0, self.write_off, 0.08],
            ]
        )
        return moves + np.eye(4, 6) * (1 - moves.sum(axis=1))[:, None]


_TYPES = {
    "construction": _LoanType(0.10, 0.0036, 0.06, 0.17, 0.02, 0.11, 0.12, (1.1, 0.8, 1.6)),
    "residential": _LoanType(0.30, 0.0065, 0.12, 0.06, 0.02, 0.05, 0.15, (0.9, 1.0, 0)),
    "commercial_real_estate": _LoanType(0.27, 0.0026, 0.05, 0.18, 0.01, 0.07, 0.15, (1.1, 0, 1.2)),
    "commercial_industrial": _LoanType(0.22, 0.0038, 0.07, 0.17, 0.10, 0.20, 0.22, (1.7, 0, 0.2)),
    "agricultural": _LoanType(0.05, 0.0036, 0.08, 0.13, 0.03, 0.08, 0.25, (0.6, 0, 0)),
    "credit_card": _LoanType(0.06, 0.0160, 0.42, 0.01, 0.62, 0.50, 0.18, (1.0, 0.1, 0)),
}
CATEGORIES = tuple(key for key in API_FIELDS if key == "total" or key in _TYPES)
_TREES = (
    "Alder Aspen Birch Cedar Chestnut Cypress Dogwood Elm Fir Hawthorn Hazel Hemlock Hickory Holly "
    "Juniper Larch Laurel Linden Magnolia Maple Myrtle Olive Poplar Rowan Sequoia Spruce Sumac "
    "Sycamore Walnut Willow"
)
_PLACES = "Bay Bluff Creek Falls Grove Harbor Hill Prairie Ridge Valley"
_HOME_STATES = "CA FL GA IA IL KS MN NE NY OH OR TX"
_WARM_UP, _FIRST, _LAST = "1996Q1", "2001Q1", "2025Q4"
_LOANS_TO_ASSETS, _TARGET_CAPITAL, _FAILS_BELOW = 0.66, 0.09, 0.02
_QUARTERLY_MARGIN, _QUARTERLY_COSTS = 0.004, 0.006
_MATURING = {"construction": 0.7, "commercial_real_estate": 0.1, "commercial_industrial": 0.45}


@dataclass(frozen=True)
class SimulatedSystem:
    """Simulated reports (a standard table), the economy behind them, and the truth.

    ``moves`` holds each loan type's amounts moved, summed over banks: quarter, from, to.
    """

    panel: pd.DataFrame
    macro: pd.DataFrame
    failures: pd.DataFrame
    quarters: pd.PeriodIndex
    moves: dict[str, np.ndarray]

    def true_matrix(
        self, category: str = "total", start: str = _FIRST, end: str = _LAST
    ) -> pd.DataFrame:
        """The share of each state's balance that really went to each other, over a window."""
        arrivals = (self.quarters > pd.Period(start)) & (self.quarters <= pd.Period(end))
        if not arrivals.any():
            raise InputError(f"No simulated transition lies between {start} and {end}; widen it.")
        moved = self.moves[require_category(category, self.moves, SOURCE)][arrivals].sum(axis=0)
        shares = moved / moved.sum(axis=1, keepdims=True)
        return pd.DataFrame(shares, list(CALL_REPORT_STATES), list(DESTINATIONS))


class _History(NamedTuple):
    """Arrays by quarter and bank, then loan type and state where they apply. ``income`` holds
    earnings before provisions, provisions and dividends."""

    stocks: np.ndarray
    charge_offs: np.ndarray
    recoveries: np.ndarray
    allowance: np.ndarray
    capital: np.ndarray
    is_open: np.ndarray
    moves: np.ndarray
    income: np.ndarray
    additions: np.ndarray


@lru_cache(maxsize=2)
def simulated_system(seed: int = 0) -> SimulatedSystem:
    """Three hundred fictional banks from 2001Q1 to 2025Q4. Treat the result as read-only."""
    rng = np.random.default_rng(seed)
    quarters = pd.period_range(_WARM_UP, _LAST, freq="Q", name="period")
    macro = simulate_economy(quarters, rng)
    banks = _banks(rng)
    kept = quarters >= pd.Period(_FIRST)
    history = _History(*(part[kept] for part in _run(len(banks), borrower_strain(macro), rng)))
    quarters = quarters[kept]

    failed = ~history.is_open[-1]
    closed_in = quarters[history.is_open.sum(axis=0)[failed]]
    failures = banks[failed].set_axis(["cert", "name", "state", "class"], axis=1)
    failures = failures.drop(columns="class").assign(
        fail_date=closed_in.start_time + pd.Timedelta(days=45)
    )
    moves = dict(zip(_TYPES, history.moves.swapaxes(0, 1), strict=True))
    return SimulatedSystem(
        _reports(banks, quarters, history),
        macro,
        failures.sort_values("fail_date", ignore_index=True),
        quarters,
        {"total": history.moves.sum(axis=1), **moves},
    )


def _banks(rng: np.random.Generator) -> pd.DataFrame:
    names = [f"Simulated {a} {b} Bank" for a, b in product(_TREES.split(), _PLACES.split())]
    return pd.DataFrame(
        {
            "CERT": FIRST_CERT + np.arange(len(names)),
            "NAME": names,
            "STALP": rng.choice(_HOME_STATES.split(), len(names)),
            "BKCLASS": rng.choice(["N", "NM", "SM", "SB"], len(names), p=[0.2, 0.5, 0.15, 0.15]),
        }
    )


def _run(banks: int, strain: np.ndarray, rng: np.random.Generator) -> _History:
    types = list(_TYPES.values())
    matrices = np.array([kind.matrix() for kind in types])
    leaving = matrices * (1 - np.eye(4, 6))
    cycle = strain @ np.array([kind.sensitivity for kind in types]).T
    recovery_rate = np.array([kind.recovery for kind in types])

    size = np.exp(rng.normal(11.8, 1.6, banks)).clip(10_000, 2e7)
    # Small banks differ more from one another, and each of their loans weighs more.
    smallness = ((size / 150_000) ** -0.2).clip(0.3, 1.4)
    target = size[:, None] * rng.dirichlet([9 * kind.weight + 0.3 for kind in types], banks)
    riskiness = rng.normal(0, 0.35 * smallness)
    exposure = np.exp(rng.normal(0, 0.33 * smallness))
    stocks = target[..., None] * np.array([1.0, 0, 0, 0])
    allowance, capital = 0.012 * size, _TARGET_CAPITAL * size / _LOANS_TO_ASSETS
    drift, recent_losses = np.zeros(banks), np.zeros_like(target)
    is_open = np.ones(banks, bool)
    origins, destinations = np.nonzero(leaving.any(axis=0))
    spread = 0.22 * smallness[:, None, None]

    steps = []
    for pressure in cycle:
        drift = 0.85 * drift + rng.normal(0, 0.10 * smallness)
        entry = np.exp((riskiness + drift)[:, None] + exposure[:, None] * pressure).clip(max=25)
        rates = np.tile(leaving, (banks, 1, 1, 1))
        rates[:, :, 0, 1:4] *= entry[..., None]
        shocks = rng.standard_normal((banks, len(types), len(origins)))
        rates[..., origins, destinations] *= np.exp(spread * shocks - spread**2 / 2)
        departing = rates.sum(axis=-1, keepdims=True)
        rates = rates / departing.clip(min=1) + np.eye(4, 6) * (1 - departing).clip(min=0)
        moved = stocks[..., None] * rates
        arrived = moved.sum(axis=2)
        stocks, charge_offs = arrived[..., :4], arrived[..., 4]

        target = target * np.exp(0.011 - 0.014 * pressure + rng.normal(0, 0.012, target.shape))
        stocks[..., 0] += (target - stocks.sum(axis=-1)).clip(min=0)
        recent_losses = 0.75 * recent_losses + 0.25 * charge_offs
        recoveries = recovery_rate * recent_losses

        loans = stocks.sum(axis=(1, 2))
        needed = 0.010 * loans + 0.3 * stocks[..., 2:].sum(axis=(1, 2))
        provision = needed - allowance + (charge_offs - recoveries).sum(axis=1)
        allowance, assets = needed, loans / _LOANS_TO_ASSETS
        earned = _QUARTERLY_MARGIN * stocks[..., :2].sum(axis=(1, 2))
        kept = capital + earned - provision
        capital = np.minimum(kept, _TARGET_CAPITAL * assets * np.exp(-riskiness / 3))
        income = np.column_stack([earned, provision, kept - capital])
        additions = moved[:, :, :3, 3].sum(axis=(1, 2))
        moves = moved[is_open].sum(axis=0)
        steps.append(
            (stocks, charge_offs, recoveries, allowance, capital, is_open, moves, income, additions)
        )
        is_open = is_open & (capital > _FAILS_BELOW * assets)
    return _History(*map(np.array, zip(*steps, strict=True)))


def _reports(banks: pd.DataFrame, quarters: pd.PeriodIndex, history: _History) -> pd.DataFrame:
    """The history as the API would give it: whole thousands, and flows both ways."""

    def with_total(values: np.ndarray) -> np.ndarray:
        whole = values.round()
        return np.concatenate([whole.sum(axis=2, keepdims=True), whole], axis=2)

    stocks, gross, recovered = map(with_total, history[:3])
    amounts = {
        "ASSET": (stocks[:, :, 0].sum(axis=-1) / _LOANS_TO_ASSETS).round(),
        "LNATRES": history.allowance.round(),
        "RBCT1J": history.capital.round(),
        "EQ": history.capital.round(),
    }
    for number, key in enumerate(("total", *_TYPES)):
        fields = API_FIELDS[key]
        amounts[fields.balance] = stocks[:, :, number].sum(axis=-1)
        for state, name in enumerate(fields.names[1:4], start=1):
            amounts[name] = stocks[:, :, number, state]
        for names, flow in (
            (fields.charge_offs, gross[..., number]),
            (fields.recoveries, recovered[..., number]),
            (fields.net_charge_offs, gross[..., number] - recovered[..., number]),
        ):
            by_year = flow.reshape(-1, 4, len(banks))
            amounts[names.year_to_date] = by_year.cumsum(axis=1).reshape(flow.shape)
            amounts[str(names.quarterly)] = flow
    amounts |= _whole_bank(amounts, history, quarters)
    bank, quarter = np.nonzero(history.is_open.T)
    identity = banks.take(bank).reset_index(drop=True)
    identity.insert(1, "REPDTE", report_dates(quarters)[quarter])
    figures = pd.DataFrame({name: values[quarter, bank] for name, values in amounts.items()})
    return pd.concat([identity, figures], axis=1)


def _whole_bank(
    amounts: dict[str, np.ndarray], history: _History, quarters: pd.PeriodIndex
) -> dict[str, np.ndarray]:
    """Income, capital and memoranda. The banks pay no tax, as under Subchapter S, and one in
    ten holds guaranteed home loans."""

    def year_to_date(flow: np.ndarray) -> np.ndarray:
        return flow.round().reshape(-1, 4, flow.shape[1]).cumsum(axis=1).reshape(flow.shape)

    earned, provisions, dividends = map(year_to_date, np.moveaxis(history.income, -1, 0))
    assets, loans, tier1 = amounts["ASSET"], amounts["LNLSGR"], amounts["RBCT1J"]
    costs, nothing = year_to_date(_QUARTERLY_COSTS * assets), np.zeros_like(assets)
    weighted = (loans - amounts["LNRERES"] / 2 + 0.2 * (assets - loans)).round()
    guaranteed = 0.5 * (np.arange(assets.shape[1]) % 10 == 0)
    due = sum(amounts[API_FIELDS[key].balance] * share for key, share in _MATURING.items())
    return {
        "NIM": earned + costs,
        "NONII": nothing,
        "NONIX": costs,
        "ELNATR": provisions,
        "ITAX": nothing,
        "NETINC": earned - provisions,
        "EQCDIV": dividends,
        "AVASSETJ": assets,
        "RWAJT": weighted,
        "RBCT1C": tier1,
        "RBC": tier1 + np.minimum(amounts["LNATRES"], 0.0125 * weighted).round(),
        "LNRENROT": (0.6 * amounts["LNRENRES"]).round(),
        **{f"{age}GTYPAR": nothing for age in ("P3", "P9", "NA")},
        **{f"{age}GTYGNM": nothing for age in ("P3", "NA")},
        "P9GTYGNM": (guaranteed * amounts["P9RERES"]).round(),
        "A247": np.round(due),
        "C410": _as_filed(history.additions.round(), quarters),
    }


def _as_filed(additions: np.ndarray, quarters: pd.PeriodIndex) -> np.ndarray:
    """By quarter, and from 2018Q2 by half-year."""
    halves = np.where(
        (quarters.quarter % 2 == 0)[:, None], additions + np.roll(additions, 1, 0), np.nan
    )
    return np.where((quarters >= HALF_YEARLY_FROM)[:, None], halves, additions)
