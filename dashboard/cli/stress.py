"""``rollwatch stress``."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dashboard.analysis import Analysis
from dashboard.cli.output import about_book, print_cautions, print_doubts, print_json, print_table
from dashboard.cli.preview import MapOption, book_file
from estimation import RollwatchError

if TYPE_CHECKING:
    from dashboard.views.stress.running import StressRun
    from estimation.stress import Outcome, StressTest


def command(
    file: Annotated[Path, typer.Argument(help="A workbook, a table of banks, or your own file.")],
    history: Annotated[
        list[Path], typer.Option(help="The macro history. Repeat it to join several files.")
    ],
    scenario: Annotated[Path, typer.Option(help="The path of the economy after the book's end.")],
    baseline: Annotated[
        Path | None, typer.Option(help="The path to compare with. [default: steady growth]")
    ] = None,
    cert: Annotated[int | None, typer.Option(help="The bank's FDIC certificate number.")] = None,
    category: Annotated[str, typer.Option(help="The loan type.")] = "total",
    start: Annotated[str | None, typer.Option("--from", help="The first period.")] = None,
    end: Annotated[str | None, typer.Option("--to", help="The last period.")] = None,
    recovery_rate: Annotated[
        float | None, typer.Option(help="A fraction of charge-offs. [default: projected]")
    ] = None,
    buffer: Annotated[
        float | None, typer.Option(help="Another buffer to test, as a fraction of loans.")
    ] = None,
    industry: Annotated[
        Path | None, typer.Option(help="The industry's book. [default: US banks, built in]")
    ] = None,
    sensitivities: Annotated[
        str, typer.Option(help="own, to borrow nothing from other banks.")
    ] = "blend",
    keep_pandemic: Annotated[
        bool, typer.Option("--keep-pandemic", help="Fit 2020 and 2021 like other years.")
    ] = False,
    move: Annotated[
        bool, typer.Option("--move", help="Apply the scenario's changes from the book's end.")
    ] = False,
    corrections: MapOption = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Project a book's arrears and nine-quarter loss under a macro scenario."""
    from dashboard.results import in_window
    from dashboard.views.stress.choices import scenario_label
    from dashboard.views.stress.fitting import model_of
    from dashboard.views.stress.running import StressRun
    from estimation.stress import scenarios, stress_test
    from fdic_client import read_portfolio
    from fdic_client.macro import joined, read_macro, read_scenario
    from fdic_client.macro.library import file_id

    analysis = Analysis().changed(
        start=start,
        end=end,
        recovery_rate=recovery_rate,
        buffer=buffer,
        sensitivities=sensitivities,
    )
    macro = joined(map(read_macro, history))
    paths = [read_scenario(path) for path in (scenario, baseline) if path]
    read, bank = book_file(file, cert, corrections), None
    book = in_window(read.book(category), analysis.start, analysis.end)
    # A file may have a loan type and no total, which leaves that type to stand alone.
    with suppress(RollwatchError):
        bank = read.bank().since(analysis.start) if analysis.start else read.bank()
    print_doubts(book.doubts)
    peers = read_portfolio(industry, category) if industry else None
    model = model_of(
        book,
        macro,
        peers,
        analysis.sensitivities,
        keep_pandemic=keep_pandemic,
        seed=analysis.seed,
        bank=bank if book.is_call_report else None,
    )
    if move:
        paths = [scenarios.moved(path, macro, model.economy.today) for path in paths]
    test = stress_test(model, *paths, recovery_rate=recovery_rate, own_buffer=buffer)
    names = (scenario_label(file_id(p.name) if p else "steady") for p in (scenario, baseline))
    run = StressRun(test, next(names), next(names), test.cautions)
    if as_json:
        print_json(_payload(run, keep_pandemic))
    else:
        _print_tables(run, keep_pandemic)
        print_cautions(run.cautions)


def _payload(run: StressRun, keep_pandemic: bool) -> dict[str, Any]:
    test, model = run.test, run.test.model
    book, found = model.book, model.sensitivities
    return {
        **about_book(book),
        "loans": test.loans,
        "pandemic": "keep" if keep_pandemic else "exclude",
        **_outcome(run.scenario, test.stressed, test),
        "baseline": _outcome(run.baseline, test.baseline, test),
        **_capital(test),
        "buffers": test.buffers.to_dict("index"),
        "sensitivities": {
            "origin": found.origin,
            "own_weight": found.own_weight,
            "industry": found.industry or None,
            "slopes": found.slopes.to_dict("index"),
        },
        "cautions": run.cautions,
    }


def _capital(test: StressTest) -> dict[str, Any]:
    """The whole bank's capital path, under the names that ``review`` gives it."""
    if test.review is None:
        return {}
    names = ("leverage_ratio", "lowest_leverage_ratio", "stressed_category", "capital_shortfall")
    path = test.review.capital_path().reset_index().to_dict("records")
    return {name: test.review.figures[name] for name in names} | {"capital_path": path}


def _outcome(name: str, outcome: Outcome, test: StressTest) -> dict[str, Any]:
    (loss_low, loss_high), (peak_low, peak_high) = outcome.loss_interval(), outcome.peak_interval()
    return {
        "scenario": name,
        "loss_rate": outcome.loss_rate,
        "loss_rate_low": loss_low,
        "loss_rate_high": loss_high,
        "loss": outcome.loss_rate * test.loans,
        "recovery_rate": outcome.recovery_rate,
        "gross_loss_rate": outcome.gross_loss_rate,
        "peak_noncurrent_rate": outcome.peak_noncurrent_rate,
        "peak_noncurrent_rate_low": peak_low,
        "peak_noncurrent_rate_high": peak_high,
        "path": outcome.rates().reset_index(names="period").to_dict("records"),
    }


def _print_tables(run: StressRun, keep_pandemic: bool) -> None:
    from dashboard import formats
    from dashboard.results import describe
    from dashboard.views.bank.verdict import has_capital
    from dashboard.views.stress import buffers, capital, losses, wording

    test, labels = run.test, wording.PATH_LABELS
    print(f"{describe(test.model.book).footer}\n\n{losses.finding(run).text}\n")
    for metric in losses.headline(test).items:
        print(f"{metric.label}: {metric.value} ({metric.note})")
    rates = test.stressed.rates().filter(labels).dropna(axis=1, how="all").rename(columns=labels)
    print(f"\n{rates.map(formats.percent).to_string(index_names=False)}\n")
    if test.review and has_capital(test.review):
        print_table(capital.path_table(test.review))
    elif test.stressed.loss_rate > test.baseline.loss_rate:
        print(buffers.reverse_sentences(test))
    print(f"The baseline is '{run.baseline}'. {wording.sensitivities_sentence(test.model)}")
    print(wording.pandemic_sentence(test.model, keep_pandemic))
