"""Which drivers explain the noncurrent rate, how well, and how they were chosen."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Chart, Details, Finding, Heading, Metric, Metrics, Table, Text
from dashboard.charts import ACCENT, NEUTRAL, RATE_COLOURS, Line, Marker, Panel, Plot, Shade
from dashboard.charts.palette import GREEN
from estimation import Portfolio
from estimation.macro.copod import Copod
from estimation.macro.search import Search
from estimation.macro.terms import term_table
from estimation.macro.variables import span, variable

_EXPECTED = {1: "more arrears", -1: "fewer arrears", 0: "either"}


def finding(model: Copod) -> Finding:
    strongest_first = model.effects().abs().to_numpy().argsort()[::-1]
    names = dict.fromkeys(variable(model.terms[i].variable).in_sentence for i in strongest_first)
    text = (
        f"{model.r_squared:.0%} of the ups and downs of the noncurrent rate follow "
        f"{formats.listed(names)}"
    )
    if holdout := model.holdout:
        errors = holdout.errors
        verdict = "and" if errors["gme"] < errors["no_change"] else "but"
        text += (
            f", {verdict} a model fitted up to {holdout.last_fitted} predicted the years after "
            f"{'better' if verdict == 'and' else 'no better'} than assuming no change"
        )
    return Finding(f"{text}.")


def headline(model: Copod, book: Portfolio) -> Metrics:
    latest = model.rates.dropna().iloc[-1]
    items = [
        Metric(
            "Variation explained",
            f"{model.r_squared:.0%}",
            f"{formats.counted(len(model.periods), book.period_name)}, "
            f"{model.periods[0]} to {model.periods[-1]}",
            "R squared of the probit of the noncurrent rate, in the periods fitted.",
        ),
        Metric(
            f"Rate the economy implies, {latest.name}",
            formats.percent(latest["gme"]),
            f"Actual noncurrent rate: {formats.percent(latest['actual'])}",
            "An actual rate above this one has causes other than these drivers.",
        ),
    ]
    if holdout := model.holdout:
        errors = holdout.errors
        items.append(
            Metric(
                f"Average miss after {holdout.last_fitted}",
                gap(errors["gme"]),
                f"Assuming no change: {gap(errors['no_change'])}",
                "In percentage points of loans. The model was chosen and fitted on the earlier "
                "periods alone, then given the macro data that followed.",
            )
        )
    return Metrics(items)


def gap(size: float) -> str:
    return formats.points(size).removeprefix("+")


def rates_chart(model: Copod, book: Portfolio, pandemic: list[Shade]) -> Chart:
    rates = model.rates
    fitted = rates.copy()
    for shade in pandemic:
        fitted.loc[shade.start : shade.end] = float("nan")
    marks: list[Line | Marker | Shade] = [
        *pandemic,
        Line("Actual", rates.index, rates["actual"], RATE_COLOURS["noncurrent_rate"]),
        Line("Fitted, maximum entropy", rates.index, fitted["gme"], ACCENT),
        Line("Fitted, least squares", rates.index, fitted["ols"], NEUTRAL, style="dotted"),
    ]
    caption = "The two fits are usually too close to tell apart."
    if holdout := model.holdout:
        later = holdout.rates["gme"].reindex(rates.index[rates.index > holdout.last_fitted])
        marks.append(Line("Out of sample", later.index, later, GREEN, style="dashed"))
        marks.append(Marker(holdout.last_fitted))
        caption += (
            f" The out-of-sample model knows nothing of the loans after {holdout.last_fitted}. Its "
            f"drivers: {'; '.join(term.label for term in holdout.terms)}."
        )
    return Chart(
        "Noncurrent rate, actual and explained by the economy",
        Plot([Panel(marks, y_title=f"Share of loans at the end of the {book.period_name}")]),
        alt=f"The actual and fitted noncurrent rates, {span(rates)}. The fit explains "
        f"{model.r_squared:.0%} of the variation.",
        caption=caption,
    )


def coefficients(model: Copod) -> Iterator[Block]:
    found = model.coefficients()

    def interval(name: str) -> list[str]:
        ends = zip(found[f"{name}_low"], found[f"{name}_high"], strict=True)
        return [formats.span(low, high, formats.number) for low, high in ends]

    table = pd.DataFrame(
        {
            "A rise should mean": [*(_EXPECTED[term.sign] for term in model.terms), ""],
            "Effect of a typical rise": model.effects().reindex(found.index),
            "Maximum entropy": found["gme"],
            "Its 90% range": interval("gme"),
            "Least squares": found["ols"],
            "Least squares' 90% range": interval("ols"),
        }
    )
    yield Heading("The drivers")
    yield Table(
        "Coefficients on the probit of the noncurrent rate",
        table.rename_axis("Driver"),
        {"Effect of a typical rise": formats.points},
        caption="A typical rise is one standard deviation of the driver; its effect is on the "
        "noncurrent rate, from its usual level. The ranges take the choice of drivers as given.",
    )
    values = term_table(model.terms, model.sample.macro, model.rates.index)
    panels = [
        Panel(
            [Line("", values.index, values[str(term)])],
            title=variable(term.variable).label,
            y_title=term.unit,
            y_axis="number",
            from_zero=False,
        )
        for term in model.terms
    ]
    yield Chart(
        "The drivers as the model sees them",
        Plot(panels, columns=min(len(panels), 3), panel_height=240),
        alt=f"The path of each driver: {'; '.join(term.label for term in model.terms)}.",
        caption="Each is transformed and lagged as in the table. Where the pandemic is left out, "
        "its swings in growth and in rates are bridged, so that lags do not carry them forward.",
    )


def workings(model: Copod, book: Portfolio) -> Iterator[Block]:
    if model.search:
        yield Details("How the drivers were chosen", list(_search(model.search, book)))
    points = ["-3 standard errors", "-1.5", "Bootstrap mean", "+1.5", "+3 standard errors"]
    supports = model.supports.set_axis(points, axis=1).rename_axis("Driver")
    names = {"actual": "Actual", "gme": "Maximum entropy", "ols": "Least squares"}
    rates = model.rates[list(names)].rename(columns=names)
    if model.holdout:
        rates["Out of sample"] = model.holdout.rates["gme"]
    yield Details(
        "Supports and fitted rates",
        [
            Table("Supports of the maximum entropy coefficients", supports, formats.number),
            Table(
                "Noncurrent rate, actual and fitted", rates.rename_axis("Period"), formats.percent
            ),
        ],
    )


def _search(search: Search, book: Portfolio) -> Iterator[Block]:
    yield Text(
        f"The search tried {formats.counted(search.tried, 'model')} on the same "
        f"{formats.counted(len(search.periods), book.period_name)} and set aside "
        f"{search.wrong_sign:,} in which a driver had the wrong sign. Models close in AIC fit "
        "about equally well, so do not read the winner as the one true cause. To use another, pick "
        "its drivers in the sidebar."
    )
    table = pd.DataFrame(
        {
            "Drivers": ["; ".join(term.label for term in c.terms) for c in search.shortlist],
            "AIC": [candidate.aic for candidate in search.shortlist],
            "Variation explained": [candidate.r_squared for candidate in search.shortlist],
        }
    )
    yield Table(
        "The best models, lowest AIC first",
        table,
        {"AIC": formats.count, "Variation explained": formats.percent},
    )
