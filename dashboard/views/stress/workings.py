"""What the loss rests on: the scenario, the pandemic's treatment and the sensitivities."""

from collections.abc import Iterator

import numpy as np

from dashboard import formats
from dashboard.blocks import Block, Chart, Details, Heading, Table, Text
from dashboard.charts import ACCENT, ALERT, NEUTRAL, Line, Panel, Plot, Shade
from dashboard.views.projections import projected_line, with_ends
from dashboard.views.stress.running import StressRun
from dashboard.views.stress.wording import PATH_LABELS, depth
from estimation.macro.variables import variable
from estimation.stress import StressModel, StressTest
from estimation.stress.strain import STRAINS

_MULTIPLIER_LABELS = {
    "past_due_entry": "Falling past due",
    "noncurrent_entry": "Becoming noncurrent",
    "charge_off_pace": "Being charged off",
}


def scenario(run: StressRun, pandemic_shade: list[Shade]) -> Iterator[Block]:
    test, model = run.test, run.test.model
    history = model.economy.history.loc[model.book.periods[0] :]
    summary = depth(test.stressed.scenario, model)
    panels, shaded = [], [Shade(shade.start, shade.end) for shade in pandemic_shade]
    for name, past in history.items():
        known = variable(str(name))
        marks: list[Line | Shade] = [
            *shaded,
            Line("Reported", past.index, past, NEUTRAL),
            projected_line("Baseline", past, test.baseline.scenario, ACCENT),
            projected_line("Scenario", past, test.stressed.scenario, ALERT),
        ]
        panels.append(Panel(marks, title=known.label, y_title=known.unit, y_axis="number"))
    yield Heading("The scenario")
    yield Text(f"Within nine quarters, {summary}. The baseline is '{run.baseline}'.")
    yield Chart(
        f"The economy under '{run.scenario}'",
        Plot(panels, columns=2 if len(panels) == 4 else len(panels), panel_height=220),
        alt=f"The history and both paths of each variable. In the scenario, {summary}.",
        caption="These are the variables that this loan type responds to; any others are ignored."
        + " The shaded pandemic quarters are left out of the fit." * bool(shaded),
    )


def details(test: StressTest) -> Iterator[Block]:
    if isinstance(test.model, StressModel):
        blocks = list(_transitions(test, test.model))
        yield Details("How the economy moves the transition rates", blocks)
    yield Details("Arrears, losses and the economy, quarter by quarter", list(_quarters(test)))


def _transitions(test: StressTest, model: StressModel) -> Iterator[Block]:
    past = model.estimate.multipliers.dropna(axis=1, how="all")
    yearly = past.rolling(4, min_periods=1).mean()
    panels = [
        Panel(
            [
                Line("Actual, yearly average", past.index, yearly[name], NEUTRAL),
                Line(
                    "Baseline",
                    test.baseline.multipliers.index,
                    test.baseline.multipliers[name],
                    ACCENT,
                ),
                Line(
                    "Scenario",
                    test.stressed.multipliers.index,
                    test.stressed.multipliers[name],
                    ALERT,
                ),
            ],
            title=_MULTIPLIER_LABELS[name],
            y_title="Times the long-run rate",
            y_axis="number",
        )
        for name in past
    ]
    yield Chart(
        "Transition rates, past and projected",
        Plot(panels, columns=len(panels), panel_height=250),
        alt="The rates at which loans fall behind and are charged off, under both paths.",
        caption="The three compound: more loans past due means more that can become noncurrent.",
    )
    effects = np.expm1(model.sensitivities.slopes[past.columns])
    effects = effects.rename(index=lambda name: STRAINS[name].step, columns=_MULTIPLIER_LABELS)
    yield Table(
        "Rise in each transition rate",
        effects.rename_axis("If"),
        lambda rise: f"{rise:+.0%}",
        caption="These causes come together in a recession, so their sum is known better than "
        "its parts. A zero means that the others already account for the past.",
    )


def _quarters(test: StressTest) -> Iterator[Block]:
    for title, outcome in (("Scenario", test.stressed), ("Baseline", test.baseline)):
        rates = outcome.rates().dropna(axis=1, how="all").rename(columns=with_ends(PATH_LABELS))
        yield Table(
            f"{title}: shares of loans, with 90% ranges",
            rates.rename_axis("Quarter"),
            formats.percent,
        )
        economy = outcome.scenario.rename(
            columns=lambda n: f"{variable(n).label}, {variable(n).unit}"
        )
        yield Table(f"{title}: the economy", economy.rename_axis("Quarter"), "{:,.1f}".format)
