"""``rollwatch report``."""

from pathlib import Path
from typing import Annotated

import typer

from dashboard.cli.serve import DataFolder, use_data_folder


def command(
    link: Annotated[str, typer.Argument(help="A link, in quotes, or a saved .rollwatch file.")],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", dir_okay=False, help="An .html report or .xlsx workbook."),
    ],
    data: DataFolder = None,
) -> None:
    """Write the report of a shared analysis."""
    from dashboard.analysis.link import from_link, split_link
    from dashboard.cli.output import print_cautions, print_doubts, write_file
    from dashboard.exports.report import build_report, report_html, report_xlsx
    from estimation import EstimationError, InputError
    from fdic_client import store

    use_data_folder(data)
    if output.suffix.lower() == ".pdf":
        raise InputError("Write the report as .html, then print it to PDF from a browser.")
    if link.endswith(store.BUNDLE_SUFFIX) and "?" not in link:
        bundle = store.open_bundle(Path(link))
        analysis = from_link(bundle.query).changed(pin=bundle.pin)
        server, page = split_link(f"/{bundle.page}")
    else:
        analysis, (server, page) = from_link(link), split_link(link)
    report = build_report(analysis, page, server)
    if report.refusal:
        raise EstimationError(report.refusal)
    print_doubts(dict.fromkeys(doubt for subject in report.subjects for doubt in subject.doubts))
    print_cautions(report.cautions)
    write = report_xlsx if output.suffix.lower() == ".xlsx" else report_html
    write_file(output, write(report))
