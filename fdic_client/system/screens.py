"""Screening a stored system, and keeping the result so that it reopens at once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from estimation.bank import Assumptions
from estimation.bank.conditions import Conditions
from estimation.bank.recent import QUARTERS_USED
from estimation.bank.system import stress_system
from estimation.errors import InputError, SourceError
from estimation.periods import parse_period
from estimation.screening import screen
from fdic_client.call_reports.accounts import ACCOUNT_FIELDS, bank_accounts
from fdic_client.categories import require_category
from fdic_client.store import write_atomically
from fdic_client.system.panel import panel_fields, screening_panel
from fdic_client.system.store import StoredSystem, digest
from fdic_client.system.versions import code_version

BANKS_PER_BATCH = 600
BATCHES_PER_QUERY = 8
SCREENS_KEPT = 200

_BANKS_A_SECOND = 600
_CODE = ("estimation", "fdic_client.call_reports", "fdic_client.system")


def screen_quarter(system: StoredSystem, as_of: object = None) -> pd.Period:
    """The quarter to screen: the one asked for, or the latest for which most banks have filed."""
    filers = system.filers
    if as_of is None:
        return filers.index[filers >= filers.shift(fill_value=0) / 2][-1]
    quarter = parse_period(as_of).asfreq("Q", "end")
    if quarter not in filers.index:
        raise InputError(
            f"There are no reports for {quarter} in {system.source}; choose a quarter that has "
            f"some, from {filers.index[0]} to {filers.index[-1]}."
        )
    return quarter


def stored_screen(
    system: StoredSystem,
    as_of: object = None,
    category: str = "total",
    progress: Callable[[float], None] | None = None,
) -> pd.DataFrame:
    """``run_screen``, worked out once for each version of the data and of the code."""
    quarter = screen_quarter(system, as_of)
    category = require_category(category, system.categories, system.source)
    path = _screen_path(system, quarter, category)
    # A missing or damaged screen is simply made again.
    with suppress(OSError, ValueError):
        return pd.read_parquet(path)
    banks = run_screen(system, quarter, category, progress)
    with suppress(OSError, SourceError):
        write_atomically(path, banks.to_parquet(index=False))
        kept = sorted(path.parent.glob("*.parquet"), key=lambda file: file.stat().st_mtime)
        for oldest in kept[:-SCREENS_KEPT]:
            oldest.unlink()
    return banks


def seconds_to_screen(system: StoredSystem, as_of: object, category: str, *_: object) -> float:
    """About how long ``stored_screen`` will take."""
    quarter = screen_quarter(system, as_of)
    with suppress(OSError):
        if _screen_path(system, quarter, category).exists():
            return 0
    return system.filers[quarter] / _BANKS_A_SECOND


def run_screen(
    system: StoredSystem,
    quarter: pd.Period,
    category: str = "total",
    progress: Callable[[float], None] | None = None,
    jobs: int = -1,
) -> pd.DataFrame:
    """Every bank that reported for the quarter, worst first, from no later report."""
    # The change in a score needs last quarter's whole list, with the banks that have since gone.
    certs = sorted({*system.certificates(quarter), *system.certificates(quarter - 1)})
    batches = [certs[at : at + BANKS_PER_BATCH] for at in range(0, len(certs), BANKS_PER_BATCH)]

    def batch_done(count: int) -> None:
        if progress:
            progress(count / len(batches))

    tables = _tables(system, batches, quarter, category)
    return screen(tables, screening_panel, quarter, category, jobs=jobs, batch_done=batch_done)


def stressed_screen(
    system: StoredSystem, conditions: Conditions, assumptions: Assumptions | None = None
) -> pd.DataFrame:
    """``stress_system`` for every bank that reported for the quarter before the scenario."""
    quarter = conditions.response.economy.today
    return stress_system(recent_accounts(system, quarter, QUARTERS_USED), conditions, assumptions)


def recent_accounts(
    system: StoredSystem, quarter: pd.Period, quarters: int, certs: Sequence[int] | None = None
) -> pd.DataFrame:
    """The accounts of every bank, or of these, that are right for that many last quarters."""
    # A flow needs the quarter before it, and a jump in loans the three before.
    return bank_accounts(system.table(ACCOUNT_FIELDS, certs, quarter, quarter - quarters - 3))


def _screen_path(system: StoredSystem, quarter: pd.Period, category: str) -> Path:
    version = digest(system.version(quarter), code_version(*_CODE))
    return system.folder / "screens" / f"{quarter}-{category}-{version}.parquet"


def _tables(
    system: StoredSystem, batches: list[list[int]], quarter: pd.Period, category: str
) -> Iterator[pd.DataFrame]:
    """A few batches are read at a time, so memory does not grow with the system."""
    fields = panel_fields(category)
    for at in range(0, len(batches), BATCHES_PER_QUERY):
        group = batches[at : at + BATCHES_PER_QUERY]
        table = system.table(fields, [cert for batch in group for cert in batch], quarter)
        for batch in group:
            yield table[table["CERT"].between(batch[0], batch[-1])].reset_index(drop=True)
