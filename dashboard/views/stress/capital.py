"""The capital path under a scenario: its lowest point, where the capital went, and the workings."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from dashboard import formats
from dashboard.blocks import Block, Chart, Details, Metric, Metrics, Table
from dashboard.charts import ACCENT, ALERT, NEUTRAL, Bars, Level, Line, Panel, Plot
from dashboard.formats import two_places
from dashboard.views.bank.tables import Money
from estimation.bank import Review, rules
from estimation.bank.assessment import ENDS
from estimation.macro.limits import MAX_SEVERITY

_LINES = {
    "earnings": "Earnings before provisions",
    "provisions": "Provisions",
    "tax": "Tax",
    "dividends": "Dividends",
    "tier1_capital": "Tier 1 capital",
    "net_charge_offs": "Net charge-offs",
    "allowance": "Allowance",
}


def blocks(review: Review) -> Iterator[Block]:
    yield headline(review)
    yield _ratios_chart(review)
    yield _waterfall(review)
    yield Details(
        "The capital path and its assumptions",
        [path_table(review), path_table(review, baseline=True), assumptions_table(review)],
    )


def headline(review: Review) -> Metrics:
    bank, unit = review.figures, review.bank.book.unit
    when = review.period + int(bank["lowest_quarter"])
    severity = bank["breaching_severity"]
    breach = f"over {MAX_SEVERITY:g}" if np.isnan(severity) else f"{severity:.2f}"
    if severity == 0:
        breach = "Already" if bank["capital_category"] != rules.CATEGORIES[0] else "At baseline"
    return Metrics(
        [
            Metric(
                "Lowest leverage ratio",
                two_places(bank["lowest_leverage_ratio"]),
                f"In {when}; {two_places(bank['bad_case_leverage_ratio'])} in a bad case",
                "Tier 1 capital over assets at the path's lowest point. In the bad case, losses "
                "are those that one such bank in twenty exceeds.",
            ),
            Metric(
                "Chance of a breach",
                formats.chance(bank["chance_below_well_capitalised"]),
                "Of falling below well capitalised",
                "Given this scenario, from the spread of losses among banks like this one. No new "
                "capital is raised and no assets are sold.",
            ),
            Metric(
                "Shortfall",
                formats.amount(bank["capital_shortfall"], unit)
                if bank["capital_shortfall"]
                else "None",
                "To stay well capitalised",
                "The capital that it would need at the lowest point, with expected losses.",
            ),
            Metric(
                "Severity that breaches",
                breach,
                "1 is this scenario, 0 the baseline",
                "The multiple of the scenario's distance from the baseline at which a ratio first "
                "falls below well capitalised. Beyond about 1.3 it is an extrapolation.",
            ),
        ]
    )


def path_table(review: Review, baseline: bool = False) -> Table:
    money, path = Money.of(review), review.capital_path(baseline).dropna(axis=1, how="all")
    amounts = (path.filter(_LINES) / money.divisor).rename(columns=_LINES)
    ratios = path.filter(rules.RATIO_LABELS).rename(columns=rules.RATIO_LABELS)
    return Table(
        f"Capital path {'at baseline' if baseline else 'under the scenario'}, {money.unit}",
        amounts.join(ratios).rename_axis("Quarter"),
        dict.fromkeys(amounts, formats.money) | dict.fromkeys(ratios, two_places),
        caption="Tier 1 capital is the quarter before's, plus earnings, less provisions, tax and "
        "dividends. The allowance is the quarter before's, plus provisions, less net charge-offs.",
    )


def assumptions_table(review: Review) -> Table:
    position, chosen = review.assessment.position, review.assessment.assumptions
    unit = review.bank.book.unit

    def whose(given: float | None) -> str:
        return "set by the analyst" if given is not None else "its last year's, where reported"

    def level(amount: float) -> str:
        return f"{formats.count(amount)} ({unit}), held level"

    rows = {
        "Earnings": f"Start from {formats.amount(position.earnings[0], unit)} a quarter before "
        "provisions and tax, and fall with the economy and with noncurrent loans"
        + f", then by a further {chosen.earnings_cut:.0%}"
        * bool(chosen.earnings_cut),
        "Allowance": f"Never released; at least {chosen.cover_quarters} coming quarters' losses",
        "Tax": f"{position.tax_rate[0]:.1%} ({whose(chosen.tax_rate)}); no credit for a loss",
        "Dividends": f"{position.payout[0]:.0%} of profit after tax ({whose(chosen.payout)}); "
        f"last year's go on for {chosen.dividend_quarters} quarters if it is well capitalised now",
        "Assets for the leverage ratio": level(position.leverage_assets[0]),
        "Risk-weighted assets": level(position.risk_weighted_assets[0]),
    }
    if np.isnan(position.risk_weighted_assets[0]):
        least = rules.in_force(rules.COMMUNITY_BANK_LEVERAGE, review.period)
        rows["Risk-weighted assets"] = (
            "Not reported, so the leverage ratio alone sets the category"
            + (
                f". Below {least:.1%}, a bank on the community bank leverage ratio must go back to "
                "risk-based ratios"
                if least and review.bank.cert
                else ""
            )
        )
    frame = pd.Series(rows, name="Assumption").rename_axis("Item").to_frame()
    return Table("Assumptions of the capital path", frame)


def _ratios_chart(review: Review) -> Chart:
    stressed, usual = review.capital_path(), review.capital_path(baseline=True)
    thresholds, panels = rules.in_force(rules.THRESHOLDS, review.period), []
    position, outcome = review.assessment.position, review.stressed
    ends = [outcome.capital(score).retained for score in ENDS.values()] if outcome else []
    high, low = (position.ratios(np.vstack([[0.0], retained])) for retained in ends)
    for name in ("leverage_ratio", "total_capital_ratio"):
        if stressed[name].notna().all():
            well, adequate = thresholds[name][:2]
            quarters = stressed.index
            marks: list[Line | Level] = [
                Line("Baseline", quarters, usual[name], ACCENT),
                Line(
                    "Scenario",
                    quarters,
                    stressed[name],
                    ALERT,
                    low=low[name][:, 0],
                    high=high[name][:, 0],
                ),
                Level(well, f"Well capitalised, {well:.0%}"),
                Level(adequate),
            ]
            panels.append(Panel(marks, title=rules.RATIO_LABELS[name]))
    return Chart(
        "Capital ratios, scenario beside baseline",
        Plot(panels, columns=len(panels), panel_height=250),
        alt=f"The leverage ratio's lowest point is {two_places(stressed['leverage_ratio'].min())}.",
        caption="The band is the 90% range of losses. Below the lower dotted line a bank is "
        "undercapitalised.",
    )


def _waterfall(review: Review) -> Chart:
    """To the lowest point or, where capital never falls, over all nine quarters."""
    money, path = Money.of(review), review.capital_path()
    path = (
        path.iloc[: int(review.figures["lowest_quarter"]) + 1]
        if review.figures["lowest_quarter"]
        else path
    )
    moves = path[["earnings", "provisions", "tax", "dividends"]].sum() * [1, -1, -1, -1] + 0.0
    first, last = path["tier1_capital"].iloc[[0, -1]]
    heights = np.array([first, *moves, last]) / money.divisor
    names = [str(path.index[0]), "Earnings", "Provisions", "Tax", "Dividends", str(path.index[-1])]
    bars = Bars(
        "",
        [f"At {names[0]}", *names[1:-1], f"At {names[-1]}"],
        heights,
        base=[0, *heights[:-2].cumsum(), 0],
        colours=[NEUTRAL, *(ACCENT if move > 0 else ALERT for move in moves), NEUTRAL],
        texts=list(map(formats.money, heights)),
    )
    return Chart(
        f"Where tier 1 capital went, {money.unit}",
        Plot([Panel([bars], y_axis="number")], panel_height=250),
        alt=f"Tier 1 goes from {formats.money(heights[0])} to {formats.money(heights[-1])}.",
        caption="Up to the lowest point."
        if review.figures["lowest_quarter"]
        else "Over all nine quarters.",
    )
