"""``rollwatch screen``."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import pandas as pd
import typer

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.cli.output import print_cautions, print_doubts
from dashboard.cli.review import (
    AssumptionOption,
    BaselineOption,
    HistoryOption,
    ScenarioOption,
    assumptions_from,
    macro_tables,
)
from estimation import InputError
from fdic_client import settings
from fdic_client.system.store import StoredSystem

if TYPE_CHECKING:
    from dashboard.views.watchlist.screens import Screen

_ROWS_PRINTED = 20
_PATH_HELP = "A file of many banks' reports, or a folder of FFIEC bulk zips."
_API_HELP = "Screen the FDIC's service in place of PATH, loading the quarters not yet stored."
_PEERS_HELP = "size, state, industry, or certificate numbers with commas between."


def command(
    path: Annotated[Path | None, typer.Argument(help=_PATH_HELP)] = None,
    as_of: Annotated[str | None, typer.Option(help="The quarter; nothing later is used.")] = None,
    category: Annotated[str, typer.Option(help="The loan type.")] = "total",
    peers: Annotated[str, typer.Option(help=_PEERS_HELP)] = "size",
    state: Annotated[list[str] | None, typer.Option(help="Only this state. Repeatable.")] = None,
    top: Annotated[int | None, typer.Option(min=1, help="Only this many banks.")] = None,
    failures: Annotated[Path | None, typer.Option(help="A list of failed banks.")] = None,
    api: Annotated[bool, typer.Option("--api", help=_API_HELP)] = False,
    since: Annotated[str | None, typer.Option(help="With --api: the first quarter.")] = None,
    again: Annotated[bool, typer.Option("--again", help="With --api: fetch revisions.")] = False,
    history: HistoryOption = None,
    scenario: ScenarioOption = None,
    baseline: BaselineOption = None,
    setting: AssumptionOption = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print every bank, as CSV.")] = False,
) -> None:
    """Rank every bank by projected losses against allowance and capital, worst first."""
    from dashboard.exports.tables import frame_csv
    from dashboard.views.watchlist import cautions
    from dashboard.views.watchlist.failures import with_failure_dates
    from dashboard.views.watchlist.screens import Screen
    from dashboard.views.watchlist.selection import selected_banks
    from estimation.bank.conditions import Conditions
    from estimation.bank.system import STRESSED
    from fdic_client.categories import require_category
    from fdic_client.system.failures import read_failures
    from fdic_client.system.loading import load_system
    from fdic_client.system.screens import stored_screen, stressed_screen

    if api == (path is not None):
        raise InputError("Give either a file or folder of banks' reports, or --api.")
    if not api and (since or again):
        raise InputError("--since and --again apply to the FDIC's service; use them with --api.")
    analysis = Analysis().changed(as_of=as_of, in_states=state or (), **_peer_settings(peers))
    macro, assumptions = macro_tables(history, scenario, baseline), assumptions_from(setting)
    failed = read_failures(failures).assign(source=failures.name) if failures else None
    with _progress("Loading") as progress:
        system = load_system(path, progress) if path else _served(category, since, again, progress)
    print_doubts(system.doubts)
    category = require_category(category, system.categories, system.source)
    with _progress("Screening") as progress:
        banks = stored_screen(system, analysis.as_of, category, progress)
    if macro:
        conditions = Conditions.of(pd.Period(banks["period"].iloc[0]), **macro)
        print_cautions(conditions.cautions)
        stressed = stressed_screen(system, conditions, assumptions)
        banks = banks.join(stressed[list(STRESSED)], on="cert")
    screen, analysis = (
        Screen(banks, "", system.source, category, system.doubts),
        analysis.changed(category=category),
    )
    banks = selected_banks(screen, analysis)
    if as_csv:
        banks = banks if failed is None else with_failure_dates(banks, failed, screen)
        # Programs may read by position, so new columns follow those of the first release.
        first = [*banks.loc[:, :"data_note"], *banks.filter(["peer_percentile", "failed_on"])]
        sys.stdout.write(frame_csv(banks.iloc[:top][[*first, *banks.drop(columns=first)]]))
        return
    _print_list(screen, banks, top or _ROWS_PRINTED)
    if macro and (known := screen.banks.dropna(subset="stressed_category")).size:
        from dashboard.views.stress.system import summary

        print(f"\n{summary(known)}")
    if failed is not None:
        _print_record(screen, failed)
    print_cautions(cautions(screen, analysis))


def _peer_settings(peers: str) -> dict[str, object]:
    if any(character.isdigit() for character in peers):
        return {"peer_group": "custom", "peer_certs": peers.replace(",", " ").split()}
    return {"peer_group": peers}


def _served(
    category: str, since: str | None, again: bool, progress: Callable[[float], None]
) -> StoredSystem:
    """With the network switched off, whatever is stored."""
    from fdic_client.system.service import load_from_service, stored_service

    if not settings.offline():
        load_from_service(category, since, progress, again=again)
    return stored_service(category)


@contextmanager
def _progress(label: str) -> Iterator[Callable[[float], None]]:
    """A percentage on a terminal's standard error, gone again once the work is done."""

    def show(text: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{text:<20}\r", end="", file=sys.stderr, flush=True)

    try:
        yield lambda fraction: show(f"{label} {fraction:.0%}")
    finally:
        show("")


def _print_list(screen: "Screen", banks: pd.DataFrame, top: int) -> None:
    from dashboard.views.watchlist import disclaimer, finding
    from dashboard.views.watchlist.listing import FIGURES

    print(f"{screen.subject.title}\n{finding(screen, banks)}\n")
    headings = ("Score", "Change", "Peers", "PD", "Noncurrent", "Charge-offs", "Texas")
    print("Rank".rjust(5), *(heading.rjust(11) for heading in headings))
    for _, bank in banks.head(top).iterrows():
        figures = (show(bank[name]).rjust(11) for name, (_, show) in FIGURES.items())
        place = ", ".join(filter(pd.notna, (bank["name"], bank["state"], f"cert {bank['cert']}")))
        print(formats.plain(bank["rank"]).rjust(5), *figures, f" {place}")
        print(" " * 11, f"{bank['reason']} {bank['data_note']}".strip())
    print(f"\nPD, noncurrent and charge-offs are a year ahead. {disclaimer(screen)}")


def _print_record(screen: "Screen", failures: pd.DataFrame) -> None:
    from dashboard.blocks import Caution, Text
    from dashboard.views.watchlist.failures import track_record

    for block in track_record(screen, failures):
        if isinstance(block, Text | Caution):
            print(f"\n{block.text}")
