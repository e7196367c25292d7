"""``rollwatch review``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dashboard.analysis import Analysis
from dashboard.analysis.bank import BankSettings
from dashboard.cli.output import print_cautions, print_doubts, print_json, print_table
from dashboard.cli.preview import MapOption, book_file
from estimation import InputError

if TYPE_CHECKING:
    import pandas as pd

    from estimation.bank import Assumptions, Review

HistoryOption = Annotated[
    list[Path] | None, typer.Option(help="The macro history. Repeat it to join several files.")
]
ScenarioOption = Annotated[
    Path | None, typer.Option(help="A path of the economy; it needs --history.")
]
BaselineOption = Annotated[
    Path | None, typer.Option(help="The path to compare with. [default: steady growth]")
]
AssumptionOption = Annotated[
    list[str] | None,
    typer.Option("--set", help="An assumption as a link spells it, such as payout=0. Repeatable."),
]


def command(
    path: Annotated[Path, typer.Argument(help="Banks' reports, the workbook, or your own file.")],
    cert: Annotated[int | None, typer.Option(help="The bank. [default: the file's total]")] = None,
    as_of: Annotated[str | None, typer.Option(help="The quarter; nothing later is used.")] = None,
    history: HistoryOption = None,
    scenario: ScenarioOption = None,
    baseline: BaselineOption = None,
    setting: AssumptionOption = None,
    corrections: MapOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Review a bank: where its trouble is, and whether allowance and capital can absorb it."""
    from dashboard.views.stress.choices import scenario_label
    from estimation.bank import review
    from fdic_client.macro.library import file_id

    macro, assumptions = macro_tables(history, scenario, baseline), assumptions_from(setting)
    read = book_file(path, cert, corrections)
    bank = read.bank()
    print_doubts(bank.book.doubts)
    quarter = bank.quarter(as_of)
    found = review(bank, quarter, **macro, assumptions=assumptions, peers=read.peers(quarter))
    name = scenario_label(file_id(scenario.name)) if scenario else ""
    if as_json:
        print_json(_payload(found, name))
    else:
        _print_review(found, name)
        print_cautions(found.conditions.cautions if found.conditions else ())


def macro_tables(
    history: list[Path] | None, scenario: Path | None, baseline: Path | None
) -> dict[str, pd.DataFrame]:
    """The ``history``, ``scenario`` and ``baseline`` that are given, read."""
    from fdic_client.macro import joined, read_macro, read_scenario

    if bool(history) != bool(scenario) or (baseline and not scenario):
        raise InputError(
            "A scenario needs the macro history before it; give both --history and --scenario."
        )
    paths = {"scenario": scenario, "baseline": baseline}
    tables = {role: read_scenario(path) for role, path in paths.items() if path}
    return tables | {"history": joined(map(read_macro, history))} if history else {}


def assumptions_from(settings: list[str] | None) -> Assumptions:
    from dashboard.banks import assumptions_of

    return assumptions_of(with_settings(settings or [], list(BankSettings.model_fields)))


def with_settings(settings: list[str], known: list[str], **fixed: str) -> Analysis:
    """An analysis from ``--set`` options, each of which must be one of the ``known`` settings."""
    from dashboard.analysis.link import from_parameters

    given = dict(setting.partition("=")[::2] for setting in settings)
    if unknown := [name for name in given if name not in known]:
        raise InputError(f"--set cannot change '{unknown[0]}'; it takes {', '.join(known)}.")
    reading = from_parameters({**fixed, **given})
    if reading.problems:
        raise InputError(reading.problems[0])
    return reading.analysis


def _payload(review: Review, scenario: str) -> dict[str, Any]:
    from dashboard.views.bank.verdict import verdict, worst_loan_type
    from estimation.bank.loan_types import LOAN_TYPES

    book, conditions = review.bank.book, review.conditions
    types = review.loan_types.assign(name=review.loan_types.index.map(LOAN_TYPES))
    stressed = {}
    if conditions:
        path = review.capital_path().reset_index().to_dict("records")
        stressed = {"scenario": scenario, "capital_path": path}
    return {
        "name": book.name,
        "cert": review.bank.cert,
        "period": review.period,
        "source": book.source,
        "simulated": book.simulated,
        "unit": book.unit,
        "verdict": verdict(review, scenario),
        "worst_loan_type": worst_loan_type(review),
        "peer_group": review.peers and review.peers.name,
        **{name: value for name, value in review.figures.items() if name != "name"},
        "loan_types": types.reset_index(names="category").to_dict("records"),
        **stressed,
        "lacking": review.lacking,
        "cautions": conditions.cautions if conditions else (),
        "doubts": [doubt.text for doubt in book.doubts],
    }


def _print_review(review: Review, scenario: str) -> None:
    from dashboard.views.bank import tables
    from dashboard.views.bank.page import OUTSIDE, subject
    from dashboard.views.bank.verdict import has_capital, verdict
    from dashboard.views.stress import capital

    print(subject(review).footer, "", *verdict(review, scenario), sep="\n")
    shown = [
        tables.loan_types_table(review),
        tables.allowance_table(review),
        tables.concentrations_table(review),
        tables.ratios_table(review),
        capital.path_table(review) if review.conditions and has_capital(review) else None,
    ]
    for table in filter(None, shown):
        print_table(table)
    print("", *review.lacking, OUTSIDE, sep="\n")
