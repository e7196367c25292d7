"""The flow model's forecasts of single banks, alone and with peers."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from benchmarks import DATA, samples
from benchmarks.records import (
    CRISIS,
    TARGET_RATES,
    coverage_table,
    mean_ratio,
    pooled_ratio,
    record,
    table,
    within,
)
from benchmarks.samples import HELD_OUT, TUNING
from estimation import Portfolio
from estimation.flow import forecast_many
from estimation.screening.figures import bank_figures
from fdic_client.system.loading import load_system
from fdic_client.system.panel import screening_panel

_BANKS, _TUNING_BANKS, _BANKS_WITH_BANDS = 250, 60, 80
_PEER_GROUPS = {"industry": "the industry", "state": "its state", "size": "its asset band"}


def banks(part: str, count: int, first: int = 2012, last: int = 2020) -> dict[int, Portfolio]:
    """Banks that reported in the first year, up to the last. Those that later failed stay in."""
    books = samples.banks(part, count, reported_in=first).items()
    return {cert: book.between(None, last) for cert, book in books if book.periods[0].year <= last}


def with_peers(books: Mapping[int, Portfolio], group: str) -> pd.DataFrame:
    return pd.concat(
        record({cert: book}, "2012Q1", bands=False, peers=samples.peers(cert, group, 2012))
        for cert, book in books.items()
    )


def report() -> str:
    held_out, in_crisis = banks(HELD_OUT, _BANKS), banks(HELD_OUT, _BANKS_WITH_BANDS, 2006, 2010)
    alone = record(held_out, "2012Q1", bands=False)
    crisis = within(record(in_crisis, "2005Q4", max_origins=10), CRISIS)
    groups = {
        "Held out, own history (target 0.95)": alone,
        **{
            f"Held out, with {words} as peers (aim 0.85)": with_peers(held_out, group)
            for group, words in _PEER_GROUPS.items()
        },
        "Tuning banks, own history": record(banks(TUNING, _TUNING_BANKS), "2012Q1", bands=False),
        "Held out, own history, 2007-2010": crisis,
    }
    errors = table(
        [
            'Error over that of "no change"',
            "Banks",
            "Noncurrent, pooled",
            "Charge-offs, pooled",
            "Noncurrent, mean of banks",
            "Charge-offs, mean of banks",
        ],
        (
            [
                name,
                part["book"].nunique(),
                *(how(part, rate) for how in (pooled_ratio, mean_ratio) for rate in TARGET_RATES),
            ]
            for name, part in groups.items()
        ),
    )
    some = dict(list(held_out.items())[:_BANKS_WITH_BANDS])
    bands = coverage_table(
        {
            f"{len(some)} held-out banks, 2012-2020": record(some, "2012Q1", max_origins=12),
            f"{len(in_crisis)} held-out banks, 2007-2010": crisis,
        }
    )
    return "\n\n".join([errors, bands, _default_table(held_out), _sources_table()])


def _default_table(books: Mapping[int, Portfolio]) -> str:
    """Year-end probabilities of charge-off beside what followed, in fifths by rank."""
    periods = pd.period_range("2001Q1", "2020Q4", freq="Q")
    stocks = np.array([book.merged().stocks.reindex(periods) for book in books.values()])
    rates = np.array([book.rates["charge_off_rate"].reindex(periods) for book in books.values()])
    # The rate is missing in a quarter that the book leaves out.
    charge_offs = rates * np.roll(stocks.sum(axis=-1), 1, axis=1)
    years = []
    for end in np.flatnonzero((periods.quarter == 4) & (periods.year >= 2012))[:-1] + 1:
        past = np.s_[:, :end]
        made = forecast_many(stocks[past], charge_offs[past], 4, left_out=np.isnan(rates[past]))
        columns = {
            "Probability of charge-off": made.default_probability,
            "Median forecast": made.rates[..., -1].sum(axis=1),
            "Charged off": rates[:, end : end + 4].sum(axis=1),
        }
        years.append(pd.DataFrame(columns).dropna())
    cases = pd.concat(years, ignore_index=True)
    means = cases.groupby(pd.qcut(cases["Probability of charge-off"], 5, labels=False)).mean()
    return table(
        ["Held-out banks at year ends, by fifth of that probability", *means],
        ([fifth + 1, *(f"{value:.2%}" for value in row)] for fifth, row in means.iterrows()),
    )


def _sources_table() -> str:
    """The same banks' mean probability of charge-off, from a short history and from a long one."""
    sources = DATA / "ffiec", DATA / "fdic" / "banks-2001-2023.parquet"
    short, long = (screening_panel(load_system(path).table()) for path in sources)
    long = long[long["cert"].isin(short["cert"])]
    short = short[short["cert"].isin(long["cert"])]
    rows = []
    for quarter in ("2016Q4", "2017Q4", "2019Q4"):
        figures = (bank_figures(one, pd.Period(quarter)) for one in (short, long))
        both = pd.concat([one["default_probability"] for one in figures], axis=1).dropna()
        few, many = both.mean()
        rows.append([quarter, f"{len(both):,}", f"{few:.3%}", f"{many:.3%}", few / many])
    headings = ["Mean probability of charge-off", "Banks", "FFIEC's files, from 2016"]
    return table([*headings, "Panel, from 2001", "Ratio"], rows)
