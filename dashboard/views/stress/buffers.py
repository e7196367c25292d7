"""The loss against the buffers, and how severe a scenario uses each up."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Chart, Heading, Table, Text
from dashboard.charts import ALERT, Level, Line, Marker, Panel, Plot
from dashboard.views.stress.wording import BUFFER_LABELS, depth, share
from estimation.macro.limits import MAX_SEVERITY
from estimation.stress import StressTest


def blocks(test: StressTest) -> Iterator[Block]:
    if not test.has_losses:
        return
    yield Heading("How severe a scenario uses up the buffer?")
    if test.stressed.loss_rate <= test.baseline.loss_rate:
        yield Text("This scenario costs no more than the baseline, so it cannot be scaled up.")
    else:
        yield Text(reverse_sentences(test))
        yield _chart(test)
    if len(test.buffers):
        yield buffers_table(test)


def reverse_sentences(test: StressTest) -> str:
    if test.buffers.empty:
        return "This source reports no allowance or capital; give a buffer of your own to test it."
    sentences = []
    for name, severity in test.buffers["severity"].items():
        buffer = f"{'' if name == 'own' else 'the '}{BUFFER_LABELS[str(name)].lower()}"
        if pd.isna(severity):
            sentences.append(f"Even {MAX_SEVERITY:g} times the scenario does not use up {buffer}.")
        elif severity == 0:
            sentences.append(f"The baseline's loss alone uses up {buffer}.")
        else:
            sentences.append(
                f"It takes {severity:.2f} times the scenario to use up {buffer}: "
                f"{depth(test.scenario_at(severity), test.model)}."
            )
    return " ".join(sentences)


def buffers_table(test: StressTest) -> Table:
    book = test.model.book
    amount = f"Amount, {book.unit}"
    names = {
        "amount": amount,
        "share": "Share of these loans",
        "used": "Used by the scenario",
        "severity": "Severity that uses it up",
    }
    shown: dict[str, formats.Format] = {
        amount: formats.number,
        names["share"]: share,
        names["used"]: lambda used: formats.MISSING if pd.isna(used) else f"{used:.0%}",
        names["severity"]: lambda s: f"over {MAX_SEVERITY:g}" if pd.isna(s) else formats.ratio(s),
    }
    caption = "Earnings, taxes and new provisions are left out."
    if test.review is None:
        caption += (
            " The capital path counts them: it is shown for total loans, with the recovery rate "
            "and the response to the economy left as they were."
        )
    if book.category != "total":
        caption += " Allowance and capital stand behind all loans, not this type alone."

    table = test.buffers.rename(index=BUFFER_LABELS, columns=names).rename_axis("Buffer")
    return Table(f"Buffers at {book.periods[-1]}", table, shown, caption=caption)


def _chart(test: StressTest) -> Chart:
    reached = test.buffers.dropna(subset="severity")
    farthest = max([2.0, *(1.15 * reached["severity"])])
    losses = test.losses_by_severity.loc[:farthest].iloc[:: len(test.losses_by_severity) // 100]
    levels = [Level(size, BUFFER_LABELS[str(name)]) for name, size in reached["share"].items()]
    curve = Line("Net loss", losses.index, losses, ALERT)
    panel = Panel(
        [curve, Marker(1, "The scenario"), *levels],
        x_title="Severity: 0 is the baseline, 1 the scenario",
        y_title="Share of loans",
    )
    return Chart(
        "Nine-quarter net loss as the scenario worsens",
        Plot([panel], panel_height=280),
        alt=f"The loss rises from {share(losses.iloc[0])} at baseline to {share(losses.iloc[-1])} "
        f"at {losses.index[-1]:.1f} times the scenario.",
        caption="Severity multiplies every variable's distance from the baseline. Far beyond the "
        "worst recession on record, the curve is an extrapolation.",
    )
