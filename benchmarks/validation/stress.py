"""The industry under stress, beside what happened and beside the Federal Reserve's losses."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import DATA, samples
from benchmarks.records import table
from benchmarks.whole_banks import industry, macro_history
from estimation.bank import Bank, review
from estimation.bank.loan_types import LOAN_TYPES, NAMED_TYPES
from estimation.stress import Outcome, fit_stress
from estimation.stress.book import net_charge_off_rates, past_losses
from estimation.stress.model import Learn
from estimation.stress.strain import TEST_QUARTERS
from fdic_client.macro import read_scenario

EVE = pd.Period("2007Q4")
_TYPES = ("total", *(name for name in NAMED_TYPES if name != "auto"))


def replayed(category: str, origin: pd.Period, learn: Learn) -> Outcome:
    """From the reports up to ``origin``, given the economy that followed."""
    book, bank = samples.loan_type(category), Bank(samples.loan_type("total"), industry())
    model = fit_stress(book.between(None, origin), macro_history(), learn=learn, bank=bank)
    return model.run(macro_history())


def beside_the_fed() -> Iterator[list[str]]:
    paths = [read_scenario(next(DATA.glob(f"fed/*{name}*"))) for name in ("Severely", "Baseline")]
    bank = Bank(samples.loan_type("total"), industry())
    found = review(bank, history=macro_history(), scenario=paths[0], baseline=paths[1])
    rows = {"total": found.figures, **found.loan_types.to_dict("index")}
    for name, row in rows.items():
        rates = [
            row[key] for key in ("baseline_loss_rate", "stress_loss_rate", "peak_noncurrent_rate")
        ]
        rates += [past_losses(samples.loan_type(name)).max(), row["fed_loss_rate"]]
        yield [_label(name), *(f"{rate:.1%}" for rate in rates)]


def beside_the_allowance() -> Iterator[list[str]]:
    for quarter in ("2021Q4", "2023Q4", "2025Q4"):
        found = review(Bank(samples.loan_type("total"), industry()), as_of=quarter).figures
        loss, allowance = found["lifetime_loss_rate"], found["allowance_rate"]
        yield [quarter, f"{loss:.2%}", f"{allowance:.2%}", f"{loss / allowance:.2f}"]


def crisis_by_type() -> Iterator[list[str]]:
    for name in _TYPES:
        book, outcomes = (
            samples.loan_type(name),
            [replayed(name, EVE, how) for how in ("blend", "own")],
        )
        losses = [outcome.loss_rate for outcome in outcomes] + [
            past_losses(book)[EVE + TEST_QUARTERS]
        ]
        happened = book.rates.loc[EVE + 1 : EVE + TEST_QUARTERS].max()
        peaks = outcomes[0].rates().iloc[:TEST_QUARTERS].max()
        arrears = (
            f"{peaks[n]:.1%} / {happened[n]:.1%}" for n in ("noncurrent_rate", "past_due_rate")
        )
        yield [_label(name), *(f"{loss:.1%}" for loss in losses), *arrears]


def other_dates() -> Iterator[list[object]]:
    for years in ((2003, 2004, 2005), (2006, 2007, 2008), (*range(2009, 2017), 2022)):
        rows = []
        for name in _TYPES:
            book = samples.loan_type(name)
            for origin in (pd.Period(f"{year}Q4") for year in years):
                outcome, actual = (
                    replayed(name, origin, "blend"),
                    past_losses(book)[origin + TEST_QUARTERS],
                )
                unchanged = (
                    TEST_QUARTERS * net_charge_off_rates(book).loc[origin - 3 : origin].mean()
                )
                low, high = outcome.loss_interval()
                misses = abs(outcome.loss_rate - actual), abs(unchanged - actual)
                rows.append((outcome.loss_rate, actual, *misses, low <= actual <= high))
        *means, held = pd.DataFrame(rows).mean()
        span = "2009-2016 and 2022" if 2022 in years else f"{years[0]}-{years[-1]}"
        yield [span, len(rows), *(f"{mean:.2%}" for mean in means), f"{held:.0%}"]


def _label(name: str) -> str:
    return "All loans" if name == "total" else LOAN_TYPES[name]


def report() -> str:
    fed = ["Baseline", "Severely adverse", "Peak noncurrent", "Worst on record", "The Fed's rates"]
    crisis = ["Loss, bank model", "Loss, own history alone", "Loss, actual"]
    crisis += ["Peak noncurrent, model / actual", "Peak past due, model / actual"]
    dates = ["Tests", "Model", "Actual", "Mean miss", "Miss of no change", "Within the 90% range"]
    tables = (
        table(["Under CECL", "Lifetime loss", "Allowance", "Ratio"], beside_the_allowance()),
        table(["The 2026 scenarios, from 2025Q4", *fed], beside_the_fed()),
        table(["From 2007Q4, given what followed", *crisis], crisis_by_type()),
        table(["Loan types, from year-ends", *dates], other_dates()),
    )
    return "\n\n".join(tables)
