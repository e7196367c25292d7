"""``rollwatch``: the dashboard."""

import os
import sys
import tomllib
from pathlib import Path
from typing import Annotated, Any

import typer

from dashboard.access import exposure_warning, policy_in_force
from dashboard.site import ROOT
from estimation.errors import InputError
from fdic_client import settings

DataFolder = Annotated[
    Path | None,
    typer.Option("--data", exists=True, file_okay=False, help="A folder of data files to offer."),
]


def use_data_folder(folder: Path | None) -> None:
    if folder is not None:
        os.environ["ROLLWATCH_DATA"] = str(folder.resolve())


def serve(
    context: typer.Context,
    data: DataFolder = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="The port; 8501 by default.")
    ] = None,
    host: Annotated[
        str, typer.Option(envvar="STREAMLIT_SERVER_ADDRESS", help="The address to listen on.")
    ] = "127.0.0.1",
    base_path: Annotated[
        str | None, typer.Option(help="The path prefix, when behind a reverse proxy.")
    ] = None,
    secrets: Annotated[
        Path | None,
        typer.Option(exists=True, dir_okay=False, help="A TOML file that sets up sign-in."),
    ] = None,
) -> None:
    """Where a loan book is heading, from the totals that banks report.

    With no command, serve the dashboard.
    """
    use_data_folder(data)
    if context.invoked_subcommand:
        return
    if secrets and secrets.suffix != ".toml":
        raise InputError(f"Streamlit reads secrets only from a .toml file; rename {secrets.name}.")
    policy = policy_in_force(_read_secrets([secrets] if secrets else _usual_secrets()))
    if secrets and policy is None:
        raise InputError(f"{secrets.name} sets up no sign-in; add [auth] and [access] sections.")
    if warning := exposure_warning(host, policy):
        print(f"Warning: {warning}", file=sys.stderr, flush=True)
    options = {
        "server.port": port,
        "server.address": host,
        "server.baseUrlPath": base_path and base_path.strip("/"),
        "secrets.files": secrets and secrets.resolve(),
    }
    if host in ("", "0.0.0.0", "::"):
        # Streamlit's greeting would ask a web service for this machine's public address.
        options["logger.hideWelcomeMessage"] = "true"
        print(f"Rollwatch is starting on port {port or 8501} of every address.", flush=True)
    from streamlit.web import cli

    from dashboard.ui.server import worker_pool

    # A setting that is no number is refused now, in a sentence.
    settings.quota_bytes()
    worker_pool().close()
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    cli.main(["run", str(ROOT / "app.py"), *flags], prog_name="streamlit")


def _usual_secrets() -> list[Path]:
    """The files that Streamlit reads when none is named; a later one overrides an earlier."""
    paths = (folder / ".streamlit" / "secrets.toml" for folder in (Path.home(), Path.cwd(), ROOT))
    return [path for path in paths if path.is_file()]


def _read_secrets(paths: list[Path]) -> dict[str, Any]:
    secrets: dict[str, Any] = {}
    for path in paths:
        try:
            secrets |= tomllib.loads(path.read_text(encoding="utf-8"))
        except ValueError as error:
            raise InputError(f"{path} is not valid TOML ({error}); correct it.") from None
    return secrets
