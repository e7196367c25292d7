"""A tape's answer in a sentence, and four figures."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Finding, Metric, Metrics
from dashboard.formats import percent
from dashboard.views.tape.wording import loss_word
from estimation.states import CURRENT
from estimation.tape.counts import TapeCounts, Weight
from estimation.tape.matrix import tape_default
from estimation.tape.states import tape_label


def answer(tape: TapeCounts, weight: Weight) -> Iterator[Block]:
    counts, (best, *worse) = tape.counts(weight), tape.live
    slipping, curing = _share(counts, [best], worse), _share(counts, worse, [best])
    default = tape_default(tape, weight)
    yield Finding(_finding(tape, weight, slipping, curing, default))
    each, label = f"a {tape.period_name}", tape_label(best)
    rows = f"{formats.counted(tape.rows, f'loan-{tape.period_name}')}"
    yield Metrics(
        [
            Metric("Loans", formats.count(tape.loans), rows),
            Metric(
                "Falling behind" if best == CURRENT else "Downgraded",
                percent(slipping),
                each,
                f"The share in the best state ({label}) that is in a worse one a "
                f"{tape.period_name} later.",
            ),
            Metric(
                "Cured",
                percent(curing),
                each,
                f"The share in any worse state that is back in the best one ({label}) a "
                f"{tape.period_name} later.",
            ),
            Metric(
                f"One-year probability of {loss_word(tape)}",
                percent(default),
                _default_note(tape, default),
                f"The chance that a loan open in {tape.period_label(-1)} "
                f"{'defaults' if tape.default_exit else 'is charged off'} within a year, if the "
                "counted rates hold.",
            ),
        ]
    )


def _share(counts: pd.DataFrame, origins: list[str], targets: list[str]) -> float:
    total = counts.loc[origins].to_numpy().sum()
    return counts.loc[origins, targets].to_numpy().sum() / total if total else float("nan")


def _finding(
    tape: TapeCounts, weight: Weight, slipping: float, curing: float, default: float
) -> str:
    things, best = "loans" if weight == "count" else "balances", tape.live[0]
    if best == CURRENT:
        slip, cure = f"current {things} fall behind", f"{things} in arrears cure"
    else:
        slip, cure = f"{things} in '{best}' are downgraded", f"other {things} move up to '{best}'"
    rates = {slip: slipping, cure: curing}
    moves = [f"{percent(rate)} of {words}" for words, rate in rates.items() if pd.notna(rate)]
    sentence = f"In a {tape.period_name}, {formats.listed(moves)}"
    if pd.isna(default):
        return f"{sentence}."
    lost = "default" if tape.default_exit else "are charged off"
    return f"{sentence}; at these rates {percent(default)} of open {things} {lost} within a year."


def _default_note(tape: TapeCounts, default: float) -> str:
    if pd.notna(default):
        return f"from {formats.counted(int(tape.counts()[tape.loss_exit].sum()), loss_word(tape))}"
    if tape.loss_exit not in tape.exits:
        return "the tape records no charge-off"
    is_open = tape.stocks("loans").iloc[-1].any()
    return "too few moves were seen" if is_open else "no loan is still open"
