"""The ``rollwatch`` command."""

import sys
import warnings
from importlib import import_module

import typer

from dashboard.cli.serve import serve
from estimation.errors import ConvergenceWarning, RollwatchError

_COMMANDS = (
    "estimate",
    "review",
    "stress",
    "tape",
    "screen",
    "brief",
    "report",
    "preview",
    "template",
    "store",
    "check-api",
)

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.callback(invoke_without_command=True)(serve)
for _name in _COMMANDS:
    app.command(_name)(import_module(f"dashboard.cli.{_name.replace('-', '_')}").command)


def main(arguments: list[str] | None = None) -> int:
    """Run a command. Bad input gives one sentence on standard error, and status 2."""
    # Commands print a result's cautions themselves.
    warnings.simplefilter("ignore", ConvergenceWarning)
    try:
        return app(arguments, prog_name="rollwatch", standalone_mode=False) or 0
    except RollwatchError as error:
        return _refuse(str(error))
    except typer.TyperException as error:
        return _refuse(error.format_message())
    except typer.Abort:
        return 130
    except BrokenPipeError:
        sys.stderr.close()
        return 141
    except OSError as error:
        return _refuse(f"Cannot use {error.filename or 'a file'}: {error.strerror or error}.")


def _refuse(sentence: str) -> int:
    print(" ".join(sentence.split()), file=sys.stderr)
    return 2
