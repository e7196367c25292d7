"""``rollwatch store``."""

from typing import Annotated

import typer

from dashboard.cli.output import print_cautions, print_json
from fdic_client import settings
from fdic_client.limits import MEGABYTE

_CLEAR_HELP = "Delete what can be made or fetched again. Pins, uploads and lists always stay."


def command(
    clear: Annotated[bool, typer.Option("--clear", help=_CLEAR_HELP)] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Show what the store holds against its quota, and clear what can be rebuilt."""
    from fdic_client.store import quota

    limit, used = settings.quota_bytes(), quota.usage()
    before = sum(used.values())
    clearable = [quota.COPIES] if settings.offline() else [quota.COPIES, quota.DOWNLOADS]
    if clear:
        for holding in clearable:
            quota.clear(holding)
        used = quota.usage()
        if settings.offline() and used[quota.DOWNLOADS]:
            print_cautions(["Downloads stay, since they cannot be fetched again while offline."])
    total, freeable = sum(used.values()), sum(used[holding] for holding in clearable)
    cleared = max(before - total, 0)
    if as_json:
        holdings = [
            {"name": holding.label, "bytes": size, "clearable": holding in clearable}
            for holding, size in used.items()
        ]
        sizes = {"quota_bytes": limit, "used_bytes": total, "cleared_bytes": cleared}
        print_json({"folder": str(settings.home()), **sizes, "holdings": holdings})
        return
    against = f"{total / limit:.0%} of its quota of {_size(limit)}" if limit else "with no quota"
    print(f"The store in {settings.home()} holds {_size(total)}, {against}.\n")
    for holding, size in used.items():
        fate = "can be cleared" if holding in clearable else "kept"
        print(f"{holding.label:<34}{_size(size):>12}  {fate}")
    if clear:
        print(f"\nCleared {_size(cleared)}.")
    elif freeable:
        print(f"\n'rollwatch store --clear' would free {_size(freeable)}.")


def _size(size: int) -> str:
    return f"{size / MEGABYTE:,.1f} MB" if size >= MEGABYTE / 10 else f"{size / 1000:,.1f} kB"
