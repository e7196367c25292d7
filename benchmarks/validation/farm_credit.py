"""The flow model's rates out of noncurrent, against the flows that Farm Credit lenders report."""

import numpy as np
import pandas as pd

from benchmarks.records import TARGET_RATES, pooled_ratio, record, table
from benchmarks.samples import HELD_OUT
from benchmarks.whole_banks import Lender, counted_rates, farm_credit
from estimation import Portfolio, estimate
from estimation.result import enclosing

_CELLS = {"cured": ["current", "past_due_30_89"], "repaid": ["repaid"]}


def misses(lenders: list[Lender], with_flows: bool, category: str = "agricultural") -> pd.DataFrame:
    """A row per lender and rate: ``counted``, ``estimated``, and whether the interval ``held``."""
    rows = []
    for lender in lenders:
        frame = lender.with_flows if with_flows else lender.totals
        fit, counted = (
            estimate(Portfolio.from_frame(frame, category=category)),
            counted_rates(lender),
        )
        for rate, ends in _CELLS.items():
            chosen, row = np.isin(fit.states, ends), fit.states.index("noncurrent")
            point = fit.matrix.to_numpy()[row] @ chosen
            low, high = enclosing(point, fit.draws[:, row] @ chosen, 0.9)
            rows.append((rate, counted[rate], point, low <= counted[rate] <= high))
    found = pd.DataFrame(rows, columns=["rate", "counted", "estimated", "held"])
    return found.assign(miss=(found["estimated"] - found["counted"]).abs())


def report() -> str:
    lenders, rows = farm_credit(HELD_OUT), []
    for name, with_flows in {"Totals alone": False, "With their flows": True}.items():
        for rate, found in misses(lenders, with_flows).groupby("rate").mean().iterrows():
            counted, estimated, held, miss = found
            rows.append(
                [name, rate, f"{counted:.1%}", f"{estimated:.1%}", f"{miss:.3f}", f"{held:.0%}"]
            )
    headings = [f"{len(lenders)} held-out lenders", "Share a quarter", "Reported", "Estimated"]
    books = {
        one.number: Portfolio.from_frame(one.totals, category="agricultural") for one in lenders
    }
    made = record(books, "2002Q4", bands=False)
    ratios = [made["book"].nunique(), *(pooled_ratio(made, rate) for rate in TARGET_RATES)]
    return "\n\n".join(
        [
            table([*headings, "Mean miss", "Within the 90% interval"], rows),
            table(
                [
                    'Error over that of "no change"',
                    "Lenders",
                    "Noncurrent, pooled",
                    "Charge-offs, pooled",
                ],
                [["Totals alone, 4 quarters ahead", *ratios]],
            ),
        ]
    )
