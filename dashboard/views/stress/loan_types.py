"""The same scenario on each of the main loan types that the source reports."""

from collections.abc import Iterator
from contextlib import suppress

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Heading, Table, Working
from dashboard.inputs import catalog
from dashboard.progress import report_progress
from dashboard.results import book_id
from dashboard.views.stress.running import run_stress
from dashboard.views.stress.wording import share
from estimation import RollwatchError
from estimation.stress import StressTest
from fdic_client.categories import category_label

_MAIN_TYPES = """
    construction commercial_real_estate multifamily residential farmland commercial_industrial
    agricultural credit_card auto other_consumer
""".split()  # noqa: SIM905
_ORIGINS = {"own": "Its own", "blend": "Own and industry's", "industry": "The industry's"}


def blocks(analysis: Analysis) -> Iterator[Block]:
    reported: tuple[str, ...] = ()
    with suppress(RollwatchError):
        reported = catalog().entry(book_id(analysis)).categories
    types = [name for name in _MAIN_TYPES if name in reported]
    if len(types) < 2:
        return
    yield Working("Stressing each loan type")
    tests = {}
    for done, name in enumerate(types):
        report_progress(done / len(types))
        with suppress(RollwatchError):
            tests[name] = run_stress(analysis.changed(category=name)).test
    today = run_stress(analysis).test.model.economy.today
    held = {name: test for name, test in tests.items() if test.model.economy.today == today}
    if held:
        yield Heading("Where the losses fall")
        yield _table(held, [name for name in types if name not in held])


def _table(tests: dict[str, StressTest], left_out: list[str]) -> Table:
    unit = next(iter(tests.values())).model.book.unit
    loans, loss = f"Loans, {unit}", f"Scenario loss, {unit}"
    rows = {
        category_label(name): {
            loans: test.loans,
            loss: test.loans * test.stressed.loss_rate,
            "Scenario loss rate": test.stressed.loss_rate,
            "Baseline loss rate": test.baseline.loss_rate,
            "Peak noncurrent": test.stressed.peak_noncurrent_rate,
            "Sensitivities": _ORIGINS[test.model.sensitivities.origin],
        }
        for name, test in tests.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index").sort_values(loss, ascending=False)
    shown = dict.fromkeys(table.columns[2:5], share) | {loans: formats.count, loss: formats.rounded}
    caption = (
        "Each type is fitted by itself and smaller ones are not shown, so they do not add up to "
        "the total. For one type's paths, choose it under 'Loan type'."
    )
    if left_out:
        names = formats.listed(category_label(name).lower() for name in left_out)
        caption += f" Not held, or not testable with these data: {names}."
    title = "Nine-quarter net loss by loan type"
    return Table(title, table.rename_axis("Loan type"), shown, caption=caption)
