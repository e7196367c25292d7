"""The FFIEC's bulk call reports (single period, tab delimited), one zip a quarter.

The result uses the FDIC API's field names and units, so everything downstream is shared.
"""

import csv
import io
import re
import zipfile
import zlib
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from estimation.errors import InputError
from fdic_client.system.ffiec_items import COLUMNS, SCHEDULES, api_fields

# The largest schedule in a publisher's zip is under 10 MB.
MAX_SCHEDULE_BYTES = 200_000_000

_MEMBER = re.compile(
    r"FFIEC[ _]CDR[ _]Call[ _](?:Bulk|Schedule)[ _](?P<schedule>[A-Z]+)[ _]"
    r"(?P<day>0331|0630|0930|1231)(?P<year>(?:19|20)\d\d)[ _]?(?:\(\d+[ _]of[ _]\d+\))?\.txt",
    re.IGNORECASE,
)
_KEY = "IDRSSD"
_IDENTITY = {
    "FDIC Certificate Number": "CERT",
    "Financial Institution Name": "NAMEFULL",
    "Financial Institution State": "STALP",
    "Financial Institution City": "CITY",
}
_REQUIRED = {"POR": "the list of filers (POR)", "RCCI": "schedule RC-C", "RCN": "schedule RC-N"}
_DAMAGE = (zipfile.BadZipFile, zlib.error, OSError, EOFError, NotImplementedError, RuntimeError)


@dataclass(frozen=True)
class BulkReport:
    """One quarter's schedules: the zip that holds them, and each member with its schedule."""

    archive: Path
    date: int
    members: tuple[tuple[str, str], ...]


def is_ffiec(path: Path) -> bool:
    """Whether this is a bulk zip, or a folder that holds one."""
    for archive in _archives(Path(path)):
        try:
            if _reports_in(archive):
                return True
        except InputError:
            continue
    return False


def bulk_reports(path: Path) -> list[BulkReport]:
    """The quarters in a zip or a folder of zips, oldest first.

    Call reports are amended, so of two zips for one quarter the more recent file counts.
    """
    archives = sorted(_archives(path), key=lambda archive: archive.stat().st_mtime)
    by_date = {report.date: report for archive in archives for report in _reports_in(archive)}
    if not by_date:
        raise InputError(
            f"'{path.name}' holds no FFIEC bulk call reports; give a folder of the tab-delimited "
            "single-period zips, as downloaded."
        )
    return [by_date[date] for date in sorted(by_date)]


def read_ffiec(path: Path) -> pd.DataFrame:
    """A row per bank and quarter."""
    return pd.concat(map(read_report, bulk_reports(Path(path))), ignore_index=True)


def read_filers(path: Path) -> pd.DataFrame:
    """Who filed in each quarter, by name and state. Only the last has figures, to tell size."""
    *earlier, last = bulk_reports(Path(path))
    quarters = [_identity(_read_items(report, {"POR"}), report) for report in earlier]
    quarters.append(read_report(last).filter([*_IDENTITY.values(), "REPDTE", "ASSET", "LNLSGR"]))
    return pd.concat(quarters).sort_values(["CERT", "REPDTE"], ignore_index=True)


def read_report(report: BulkReport) -> pd.DataFrame:
    """One quarter, without the fields that nobody reports."""
    items = _read_items(report, SCHEDULES)
    rows = _identity(items, report).join(api_fields(items).dropna(axis=1, how="all"))
    return rows.sort_values("CERT", ignore_index=True)


def _read_items(report: BulkReport, schedules: Collection[str]) -> pd.DataFrame:
    """Items by filer. Filers without an FDIC certificate are not insured, and are left out."""
    held = {schedule for schedule, _ in report.members}
    for schedule, description in _REQUIRED.items():
        if schedule not in held:
            raise InputError(f"'{report.archive.name}' lacks {description}; download it again.")
    members = [member for schedule, member in report.members if schedule in schedules]
    try:
        with zipfile.ZipFile(report.archive) as archive:
            items = pd.concat([_read_schedule(archive, member) for member in members], axis=1)
    except _DAMAGE:
        raise _damaged(report.archive) from None
    items = _one_column_each(items).rename(columns=_IDENTITY)
    if not {"CERT", "NAMEFULL", "STALP"} <= set(items.columns):
        raise _damaged(report.archive)
    return items[items["CERT"] > 0].drop_duplicates("CERT")


def _one_column_each(items: pd.DataFrame) -> pd.DataFrame:
    """An item can stand in two schedules, of which a bank fills in one, as in RC-R of 2014."""
    repeated = items.columns[items.columns.duplicated()].unique()
    joined = {name: items[name].bfill(axis=1).iloc[:, 0] for name in repeated}
    return items.loc[:, ~items.columns.duplicated()].assign(**joined)


def _identity(items: pd.DataFrame, report: BulkReport) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "CERT": items["CERT"].astype("int64"),
            "REPDTE": report.date,
            "NAMEFULL": items["NAMEFULL"].str.strip(' "'),
            "STALP": items["STALP"].str.extract("([A-Z]{2})", expand=False),
            **({"CITY": items["CITY"].str.strip(' "')} if "CITY" in items else {}),
        }
    )


def _archives(path: Path) -> list[Path]:
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return [f for f in files if f.suffix.lower() == ".zip" and f.is_file() and f.name[0] != "."]


def _reports_in(archive: Path) -> list[BulkReport]:
    try:
        with zipfile.ZipFile(archive) as opened:
            names = opened.namelist()
    except _DAMAGE:
        raise _damaged(archive) from None
    members: dict[int, list[tuple[str, str]]] = {}
    for name in sorted(names):
        # The date is in no column: only the member's name has it.
        found = _MEMBER.fullmatch(name.rpartition("/")[2])
        if found and found["schedule"].upper() in SCHEDULES:
            date = int(found["year"] + found["day"])
            members.setdefault(date, []).append((found["schedule"].upper(), name))
    return [BulkReport(archive, date, tuple(held)) for date, held in members.items()]


def _read_schedule(archive: zipfile.ZipFile, member: str) -> pd.DataFrame:
    """The wanted columns by filer. The row of captions has no filer number, which drops it."""
    if archive.getinfo(member).file_size > MAX_SCHEDULE_BYTES:
        raise InputError(f"'{member}' is far larger than any call-report schedule; remove its zip.")
    header, _, body = archive.read(member).removeprefix(b"\xef\xbb\xbf").partition(b"\n")
    names = [name.strip('" \r') for name in header.decode("latin-1").split("\t")]
    wanted = {names.index(name): name for name in (_KEY, *_IDENTITY, *COLUMNS) if name in names}
    if body.startswith(b"\t"):
        body = body.partition(b"\n")[2]
    if _KEY not in names or not body.strip():
        raise zipfile.BadZipFile
    try:
        table = pd.read_csv(
            io.BytesIO(body),
            sep="\t",
            header=None,
            names=range(len(names)),
            usecols=list(wanted),
            index_col=False,
            encoding="latin-1",
            quoting=csv.QUOTE_NONE,
            low_memory=False,
            dtype={at: str for at, name in wanted.items() if _IDENTITY.get(name, "CERT") != "CERT"},
        ).rename(columns=wanted)
    except ValueError:
        raise zipfile.BadZipFile from None
    # Confidential items hold the word CONF, and are missing as far as the public can tell.
    for name in table.select_dtypes(exclude="number"):
        if _IDENTITY.get(name, "CERT") == "CERT":
            table[name] = pd.to_numeric(table[name], errors="coerce")
    return table.dropna(subset=_KEY).drop_duplicates(_KEY, keep="last").set_index(_KEY)


def _damaged(archive: Path) -> InputError:
    return InputError(f"'{archive.name}' is damaged or incomplete; download it again or remove it.")
