"""``rollwatch brief``."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from dashboard.analysis import Analysis
from dashboard.analysis.bank import BankSettings
from dashboard.cli.output import print_cautions, print_doubts, write_file
from dashboard.cli.review import AssumptionOption, ScenarioOption, macro_tables, with_settings
from dashboard.cli.serve import DataFolder, use_data_folder
from estimation import InputError

BanksArgument = Annotated[
    Path | None,
    typer.Argument(
        exists=True, help="A file or folder of banks' reports. [default: the dashboard's sources]"
    ),
]


def command(
    path: BanksArgument = None,
    name: Annotated[
        str | None, typer.Option("--list", help="A saved list; with --cert, the pack's title.")
    ] = None,
    cert: Annotated[
        list[str] | None, typer.Option(help="Certificates, with commas between. Repeatable.")
    ] = None,
    user: Annotated[str, typer.Option(help="The list's owner, on a server with sign-in.")] = "",
    as_of: Annotated[str | None, typer.Option(help="The quarter; nothing later is used.")] = None,
    history: Annotated[Path | None, typer.Option(help="The macro history.")] = None,
    scenario: ScenarioOption = None,
    setting: AssumptionOption = None,
    data: DataFolder = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            dir_okay=False,
            help="An .html pack or .xlsx workbook. [default: named after the list and quarter]",
        ),
    ] = None,
) -> None:
    """Write the quarter's briefing on a list of banks, and print the file's name."""
    from dashboard.caseload import Caseload
    from dashboard.exports.briefing import briefing_html, briefing_xlsx
    from dashboard.views.caseload.standing import subject
    from fdic_client.macro.library import file_id

    if output and output.suffix.lower() not in (".html", ".htm", ".xlsx"):
        raise InputError("Write the pack as .html, which a browser prints to PDF, or as .xlsx.")
    macro_tables([history] if history else None, scenario, None)
    known = [name for name in BankSettings.model_fields if name != "lives"]
    analysis = with_settings(setting or [], known).changed(as_of=as_of)
    if history and scenario:
        analysis = analysis.changed(macro=file_id(history.name), scenario=file_id(scenario.name))
    use_data_folder(data)
    with _offering(path, history, scenario):
        analysis = _with_banks(analysis, name, cert or [], user)
        if path and (source := _source_at(path)):
            analysis = analysis.changed(list_source=source)
        caseload = Caseload.of(analysis)
        about, names = subject(caseload), caseload.identities["name"]
        absent = [f"{names[cert]}: {why}" for cert, why in caseload.absent["why"].items()]
        if not caseload.present:
            raise InputError(f"No bank of the list has figures for {caseload.quarter}. {absent[0]}")
        print_doubts(about.doubts)
        print_cautions([*caseload.reports.attrs["trouble"], *absent])
        output = output or Path(f"{about.file_stem('briefing')}.html")
        write = briefing_xlsx if output.suffix.lower() == ".xlsx" else briefing_html
        write_file(output, write(analysis))
    print(output)


def _with_banks(analysis: Analysis, name: str | None, certs: list[str], user: str) -> Analysis:
    from dashboard.inputs import catalog
    from fdic_client.examples.simulator import FIRST_CERT
    from fdic_client.store.lists import open_list
    from fdic_client.system.offered import SIMULATED

    if certs:
        analysis = analysis.changed(list_name=name, banks=" ".join(certs).replace(",", " ").split())
        is_example = not catalog().has_real_banks and min(analysis.banks, default=0) >= FIRST_CERT
        return analysis.changed(list_source=SIMULATED if is_example else None)
    if name is None:
        raise InputError("Say which banks: a saved list with --list, or certificates with --cert.")
    banks = open_list(name, user)
    return analysis.changed(list_name=banks.name, banks=banks.certs, list_source=banks.source)


def _source_at(path: Path) -> str | None:
    """The id of the reports that a path holds; None for a folder of several sources."""
    from dashboard.inputs import catalog

    places = {entry.source: catalog().path_of(entry.id) for entry in catalog().panels()}
    places = {
        name: at
        for name, at in places.items()
        if at and at.resolve().is_relative_to(path.resolve())
    }
    if not places:
        raise InputError(
            f"{path.name} holds no banks' reports; give a BankFind export or the FFIEC's zips."
        )
    return next(iter(places)) if len(places) == 1 else None


@contextmanager
def _offering(banks: Path | None, *macro: Path | None) -> Iterator[None]:
    """A data folder that holds these files, and whatever the usual one does."""
    usual = os.environ.get("ROLLWATCH_DATA")
    paths = [path.resolve() for path in (banks, *macro) if path]
    if not paths:
        yield
        return
    paths = list(dict.fromkeys([*paths, *([Path(usual).resolve()] if usual else [])]))
    with tempfile.TemporaryDirectory() as folder:
        for number, path in enumerate(paths):
            if not any(other in path.parents for other in paths):
                Path(folder, str(number)).mkdir()
                _link(path, Path(folder, str(number), path.name))
        use_data_folder(Path(folder))
        try:
            yield
        finally:
            os.environ["ROLLWATCH_DATA"] = usual or ""


def _link(path: Path, link: Path) -> None:
    try:
        link.symlink_to(path, path.is_dir())
    except OSError:
        # Windows lets few users make links.
        (shutil.copytree if path.is_dir() else shutil.copyfile)(path, link)
