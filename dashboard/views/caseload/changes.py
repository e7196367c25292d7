"""What changed at each bank, in words: those that worsened first, and the quiet ones last."""

from collections.abc import Iterable, Iterator

import pandas as pd

from dashboard import formats
from dashboard.analysis.link import to_link
from dashboard.blocks import Table
from dashboard.caseload import Caseload
from dashboard.views.caseload.wording import move_sentence, unchanged_concerns
from estimation.bank.accounts import column
from estimation.bank.loan_types import NAMED_TYPES
from estimation.bank.ratios import bank_ratios
from estimation.caseload import CALM_YEARS_RATE
from estimation.errors import first_few
from fdic_client.caseload.absences import FAILED, MERGED, day

CHANGES_TITLE = "What changed"
WORSE, BETTER, NOTE, QUIET, STILL = "Worse", "Better", "Note", "Quiet", "Still"
_SIGNS = {1: WORSE, -1: BETTER, 0: NOTE}


def in_order(caseload: Caseload) -> list[int]:
    """Those that worsened, by their largest such move; the absent; other movers; the quiet."""
    moved = caseload.moves["cert"] if caseload.present else []
    urgent = [*_worsening(caseload), *caseload.absent.index, *_failed_since(caseload).index]
    return list(dict.fromkeys([*urgent, *moved, *caseload.present]))


def finding(caseload: Caseload) -> str:
    worse, present, quarter = _worsening(caseload), caseload.present, caseload.quarter
    statuses = caseload.absent["status"]
    gone = {
        "Failed": statuses.index[statuses == FAILED],
        "Merged": statuses.index[statuses == MERGED],
        "No figures": statuses.index[~statuses.isin((FAILED, MERGED))],
        "Failed since": _failed_since(caseload).index,
    }
    others = [f"{why}: {names_of(caseload, certs)}." for why, certs in gone.items() if len(certs)]
    among = formats.counted(len(present), "bank") + " with figures" * bool(len(statuses))
    if not present:
        said = f"No bank of this list has figures for {quarter}."
    elif len(present) == 1:
        name = caseload.identities.at[present[0], "name"]
        said = f"At {quarter}, {name} {'moved' if worse else 'did not move'} for the worse."
    elif not worse:
        said = f"At {quarter}, none of the {among} moved for the worse."
    else:
        most = ", most of all" if len(worse) > 1 else ":"
        first = names_of(caseload, worse[:1])
        said = f"At {quarter}, {len(worse)} of the {among} moved for the worse{most} {first}."
    return " ".join([said, *others])


def names_of(caseload: Caseload, certs: Iterable[int], most: int = 3) -> str:
    """For the end of a sentence. A name may hold a comma, and end in a full stop."""
    names = caseload.identities["name"][list(certs)]
    return first_few(list(names), most, "; ").removesuffix(".")


def changes_table(caseload: Caseload) -> Table:
    """A row for each thing that there is to say of a bank."""
    banks = bank_ratios(caseload.filings).join(_failed_since(caseload).rename("failed_on"))
    rows = [
        (caseload.identities.at[cert, "name"], cert, caseload.identities.at[cert, "place"], *line)
        for cert in in_order(caseload)
        for line in (
            _lines(caseload, banks.loc[cert])
            if cert in banks.index
            else [tuple(caseload.absent.loc[cert])]
        )
    ]
    frame = pd.DataFrame(rows, columns=["Bank", "Certificate", "Place", "Flag", "What changed"])
    links = {cert: review_link(caseload, cert) for cert in caseload.present}
    return Table(
        CHANGES_TITLE,
        frame,
        {"Certificate": str},
        caption=" ".join(_caption(caseload)) if caseload.present else "",
        links=[links.get(cert) for cert in frame["Certificate"]],
    )


def review_link(caseload: Caseload, cert: int) -> str:
    return to_link(caseload.opened(cert), "bank", ".")


def _worsening(caseload: Caseload) -> list[int]:
    if not caseload.present:
        return []
    worse = caseload.moves[caseload.moves["sign"] > 0].groupby("cert")["size"]
    return sorted(worse.groups, key=lambda cert: list(worse.get_group(cert)), reverse=True)


def _failed_since(caseload: Caseload) -> pd.Series:
    dates = caseload.failures.groupby("cert")["fail_date"].max()
    return dates[dates.index.isin(caseload.present) & (dates > caseload.quarter.end_time)]


def _lines(caseload: Caseload, bank: pd.Series) -> Iterator[tuple[str, str]]:
    moves = caseload.moves[caseload.moves["cert"] == bank.name]
    if pd.notna(bank["failed_on"]):
        yield FAILED, f"It failed on {day(bank['failed_on'])}, after this report."
    for _, move in moves.iterrows():
        yield _SIGNS[move["sign"]], move_sentence(move, bank)
    ranks = caseload.ranks.get("0", pd.Series()).dropna()
    concerns = formats.listed(unchanged_concerns(bank, ranks, set(moves["kind"])))
    row = caseload.filings.latest.index.get_loc(bank.name)
    loans, noncurrent = (
        caseload.filings.history(column("total", item))[row, -2] for item in ("loans", "noncurrent")
    )
    if pd.isna(noncurrent) or not loans > 0:
        now = f" It is {concerns}." * bool(concerns)
        yield NOTE, f"There are no loan figures for {caseload.quarter - 1} to compare with.{now}"
    elif moves.empty:
        still = f", but it is still {concerns}" * bool(concerns)
        yield STILL if concerns else QUIET, f"Nothing moved enough to flag{still}."
    elif concerns:
        yield STILL, f"It is still {concerns}."


def _caption(caseload: Caseload) -> Iterator[str]:
    quarter, filings = caseload.quarter, caseload.filings
    yield (
        f"Moves since {quarter - 1} and {quarter - 4}, largest against capital first. A forecast "
        "band is the 90% range that was forecast then, from the reports up to then."
    )
    expected = round(CALM_YEARS_RATE * len(caseload.present))
    here = f", which would be {expected} of these {len(caseload.present)}" * bool(expected)
    yield (
        f"In calm years {CALM_YEARS_RATE:.0%} of banks show a move for the worse in any one "
        f"quarter{here}; so a flag is a reason to look, and no more."
    )
    by_type = filings.latest.reindex(columns=[column(name, "noncurrent") for name in NAMED_TYPES])
    if undivided := int(by_type.isna().all(axis=1).sum()):
        whose = "these banks" if undivided == len(by_type) else f"{undivided} of these banks"
        yield f"The reports on {whose} have no arrears by loan type, so no cause is named."
    if caseload.ranks.empty:
        yield f"There are no ranks, since the watch list has too few banks loaded for {quarter}."
