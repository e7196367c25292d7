"""``rollwatch check-api``."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from fdic_client.api.checks import CheckResult


def command(
    fred: Annotated[bool, typer.Option(help="Also fetch one series from FRED.")] = True,
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
) -> None:
    """Confirm that the FDIC's live service behaves as Rollwatch assumes.

    It sends about 45 requests. The exit status is 1 if any point differs or goes unanswered.
    """
    from dashboard.cli.output import print_json

    findings = []
    for finding in _findings(fred):
        findings.append(finding)
        if not as_json:
            print(f"{finding.outcome:8} {finding.point}: {finding.detail}", flush=True)
    if as_json:
        print_json({"findings": [finding._asdict() for finding in findings]})
    if any(finding.outcome != "ok" for finding in findings):
        raise typer.Exit(1)


def _findings(fred: bool) -> Iterator["CheckResult"]:
    from estimation import RollwatchError
    from fdic_client.api.checks import CheckResult, check_service
    from fdic_client.macro.fred import download_series

    yield from check_service()
    if fred:
        try:
            series = download_series("UNRATE")
            yield CheckResult("FRED", "ok", f"The unemployment rate runs to {series.index[-1]}.")
        except RollwatchError as error:
            yield CheckResult("FRED", "failed", str(error))
