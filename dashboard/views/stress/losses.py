"""The answer: the loss, the peak in arrears, and their paths."""

from dashboard import formats
from dashboard.blocks import Chart, Finding, Metric, Metrics
from dashboard.charts import ACCENT, ALERT, NEUTRAL, Level, Line, Marker, Panel, Plot
from dashboard.views.bank.verdict import capital_sentence, has_capital
from dashboard.views.projections import projected_line
from dashboard.views.stress.running import StressRun
from dashboard.views.stress.wording import BUFFER_LABELS, PATH_LABELS, share
from dashboard.views.wording import rate_title
from estimation.bank.stress import BankStress
from estimation.portfolio import RATES
from estimation.stress import Outcome, StressTest
from estimation.stress.book import past_losses
from estimation.stress.strain import TEST_QUARTERS
from fdic_client.categories import category_label

_QUARTERS_SHOWN = 12


def finding(run: StressRun) -> Finding:
    test, book = run.test, run.test.model.book
    stressed, baseline = test.stressed, test.baseline
    if not test.has_losses:
        return Finding(
            f"Under '{run.scenario}', noncurrent loans would peak at "
            f"{share(stressed.peak_noncurrent_rate)} of this book within nine quarters, against "
            f"{share(baseline.peak_noncurrent_rate)} at baseline."
        )
    if test.review and has_capital(test.review):
        return Finding(capital_sentence(test.review, run.scenario))
    kind = "" if book.category == "total" else f" ({category_label(book.category).lower()})"
    return Finding(
        f"Under '{run.scenario}', this book{kind} would lose {share(stressed.loss_rate)} of its "
        f"loans, or {formats.amount(stressed.loss_rate * test.loans, book.unit)}, in the nine "
        f"quarters to {test.model.economy.today + TEST_QUARTERS}, against "
        f"{share(baseline.loss_rate)} at baseline."
    )


def for_scale(test: StressTest) -> str:
    losses = past_losses(test.model.book)
    if losses.empty or losses.max() <= 0:
        return ""
    return (
        f"For scale, this book's worst nine quarters in the window, to {losses.idxmax()}, cost "
        f"{share(losses.max())} of its loans."
    )


def beside_the_fed(test: StressTest) -> str:
    model = test.model
    if model.book.simulated or not (
        test.has_losses and model.book.is_call_report and isinstance(model, BankStress)
    ):
        return ""
    return (
        "The Federal Reserve's 2026 severely adverse loss rates for large banks, applied to these "
        f"loans, come to {share(model.fed_loss_rate)}."
    )


def headline(test: StressTest) -> Metrics:
    stressed, book = test.stressed, test.model.book
    peak = Metric(
        f"Peak noncurrent, {stressed.peak_quarter}",
        share(stressed.peak_noncurrent_rate),
        f"90% range {formats.span(*stressed.peak_interval(), share)}; "
        f"now {share(book.rates['noncurrent_rate'].iloc[-1])}",
        "The highest share of loans that are noncurrent in the scenario's first nine quarters.",
    )
    if not test.has_losses:
        return Metrics([peak])
    items = [
        _loss("Nine-quarter net loss", stressed),
        _loss("The same at baseline", test.baseline),
        peak,
    ]
    if test.review and has_capital(test.review):
        return Metrics(items)
    for name, buffer in test.buffers.dropna(subset="used").head(1).iterrows():
        items.append(
            Metric(
                f"{BUFFER_LABELS[str(name)]} used",
                f"{buffer['used']:.0%}",
                f"Of {formats.amount(buffer['amount'], book.unit)}"
                + ", held for all loan types" * (book.category != "total" and name != "own"),
                "The scenario's loss over today's buffer, before any earnings or new provisions.",
            )
        )
    return Metrics(items)


def _loss(label: str, outcome: Outcome) -> Metric:
    return Metric(
        label,
        share(outcome.loss_rate),
        f"90% range {formats.span(*outcome.loss_interval(), share)}"
        + f", after recoveries of {outcome.recovery_rate:.0%}" * bool(outcome.recovery_rate),
        "Nine quarters' charge-offs less recoveries, as a share of today's loans. New lending "
        "replaces the loans that leave.",
    )


def paths_chart(test: StressTest) -> Chart:
    book, today = test.model.book, test.model.economy.today
    past = book.rates.assign(loss_rate=0.0)
    ahead = {
        "Baseline": (test.baseline.rates(), ACCENT),
        "Scenario": (test.stressed.rates(), ALERT),
    }
    panels = []
    for rate in (*RATES, "loss_rate"):
        if ahead["Scenario"][0][rate].isna().all():
            continue
        marks: list[Line | Level | Marker] = [Marker(today + TEST_QUARTERS)]
        if rate != "loss_rate":
            recent = past[rate].tail(_QUARTERS_SHOWN)
            marks.append(Line("Reported", recent.index, recent, NEUTRAL))
            if past[rate].notna().any() and (worst := past[rate].idxmax()) < recent.index[0]:
                marks.append(Level(past.at[worst, rate], f"Worst so far, {worst}"))
        for name, (rates, colour) in ahead.items():
            marks.append(projected_line(name, past[rate], rates, colour))
        title = PATH_LABELS[rate] if rate == "loss_rate" else rate_title(rate, book)
        panels.append(Panel(marks, title=title, y_title="Share of loans"))
    return Chart(
        "Arrears and losses, scenario beside baseline",
        Plot(panels, columns=min(len(panels), 2), panel_height=250),
        alt=f"Noncurrent loans peak at {share(test.stressed.peak_noncurrent_rate)} in the scenario "
        f"and at {share(test.baseline.peak_noncurrent_rate)} at baseline.",
        caption="Bands are 90% ranges. The vertical line ends the nine quarters.",
    )
