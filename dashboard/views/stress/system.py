"""Every bank under the scenario: how many, and how much of the assets, end in each category."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.analysis.bank import BankSettings
from dashboard.analysis.book import BookSettings
from dashboard.analysis.link import to_link
from dashboard.analysis.stress import StressSettings
from dashboard.banks import assumptions_of
from dashboard.blocks import Block, Caution, Chart, Heading, Subject, Table, Text, Working
from dashboard.cache import cached
from dashboard.formats import two_places
from dashboard.inputs import catalog, input_result
from dashboard.progress import report_progress
from dashboard.results import book_id
from dashboard.views.stress.running import run_stress
from dashboard.views.watchlist.screens import system_id
from dashboard.views.watchlist.state_map import tile_map
from estimation import InputError, RollwatchError
from estimation.bank import Review
from estimation.bank.rules import CATEGORIES
from estimation.doubts import Doubt
from fdic_client.call_reports.books import THOUSANDS
from fdic_client.call_reports.groups import ALL_BANKS, ASSET_BANDS, GROUPS
from fdic_client.call_reports.names import ordinary_capitals
from fdic_client.system.offered import SIMULATED
from fdic_client.system.peers import size_bands
from fdic_client.system.screens import screen_quarter, stressed_screen

_LISTED: dict[str, tuple[str, formats.Format]] = {
    "name": ("Bank", str),
    "cert": ("Certificate", str),
    "state": ("State", str),
    "assets": ("Assets, $ thousand", formats.count),
    "leverage_ratio": ("Leverage ratio today", two_places),
    "stress_loss_rate": ("Loss", two_places),
    "lowest_leverage_ratio": ("Lowest leverage ratio", two_places),
    "stressed_category": ("Category", str),
    "capital_shortfall": ("Shortfall, $ thousand", formats.count),
}
_LINKED = 15


_stressed = cached(4)(stressed_screen)


def of_group(analysis: Analysis, group: Review) -> Iterator[Block]:
    """The banks behind a total, from its own source or else from the watch list's."""
    yield Working("Stressing every bank")
    try:
        banks = input_result(analysis, _role(analysis), lambda: _load(analysis, group))
    except RollwatchError as error:
        yield Text(f"The banks cannot be stressed one by one. {error}")
        return
    quarter, source = banks.attrs["quarter"], banks.attrs["source"]
    yield Heading("Bank by bank")
    yield Subject(
        f"Banks in {source} · {quarter} · {banks.attrs['scenario']}",
        source,
        group.bank.book.simulated,
        tuple(map(Doubt, banks.attrs.get("doubts", ()))),
    )
    if quarter != str(group.period):
        yield Caution(
            f"These banks' reports end in {quarter}, so the scenario is applied from then."
        )
    yield Text(summary(banks))
    yield _by_category(banks)
    yield _by_size(banks)
    if chart := _by_state(banks):
        yield chart
    yield from _lists(banks, analysis.changed(end=quarter, start=None, pin=None))


def summary(banks: pd.DataFrame) -> str:
    below, assets = banks[banks["stressed_category"] != CATEGORIES[0]], banks["assets"].sum()
    return (
        f"With expected losses, {len(below):,} of {formats.counted(len(banks), 'bank')}, holding "
        f"{formats.rate(below['assets'].sum() / assets)} of the assets, fall below well "
        f"capitalised, and lack {formats.amount(below['capital_shortfall'].sum(), THOUSANDS)} in "
        f"all. Since some will lose far more than expected, about "
        f"{banks['chance_below_well_capitalised'].sum():,.0f} would be likely to."
    )


def _role(analysis: Analysis) -> str:
    """A result, unlike data, depends on every setting behind it."""
    groups = (BankSettings, BookSettings, StressSettings)
    behind = {name for group in groups for name in group.model_fields} - {"pin"}
    behind |= {"system", "macro", "own_macro", "fred_series", "pandemic"}
    return f"stress results {analysis.model_dump_json(include=behind, exclude_defaults=True)}"


def _load(analysis: Analysis, group: Review) -> pd.DataFrame:
    book = book_id(analysis)
    source = catalog().entry(book).source
    if source not in catalog().systems():
        source = system_id(analysis)
    if (source == SIMULATED) != group.bank.book.simulated or catalog().accounts(book) is None:
        raise InputError(
            "That needs their own reports: put a file of many banks in the data folder."
        )
    system = catalog().system(source, "total", report_progress)
    quarter = group.period if group.period in system.quarters else screen_quarter(system)
    run = run_stress(analysis.changed(start=None, end=str(quarter)))
    if (
        run.test.review is None
        or run.test.review.conditions is None
        or run.test.review.period != quarter
    ):
        raise InputError(f"They have no reports for {group.period}.")
    banks = _stressed(system, run.test.review.conditions, assumptions_of(analysis))
    members = GROUPS.get(book.partition(":")[2], ALL_BANKS).members(banks)
    banks = banks[members & banks["stressed_category"].notna()].reset_index()
    if banks.empty:
        raise InputError(f"No such bank in {system.source} reports its capital.")
    banks.attrs = {
        "quarter": str(quarter),
        "source": system.source,
        "system": source,
        "scenario": run.scenario,
        "doubts": [doubt.text for doubt in system.doubts],
    }
    return banks


def _by_category(banks: pd.DataFrame) -> Table:
    columns = {}
    shown: dict[str, formats.Format] = {}
    for when, name in {
        "today": "capital_category",
        "at the lowest point": "stressed_category",
    }.items():
        assets = banks.groupby(name)["assets"]
        columns[f"Banks {when}"], columns[f"Assets {when}"] = (
            assets.size(),
            assets.sum() / banks["assets"].sum(),
        )
        shown |= {f"Banks {when}": formats.count, f"Assets {when}": formats.rate}
    frame = pd.DataFrame(columns).reindex(CATEGORIES).fillna(0).rename_axis("Category")
    return Table("Banks and assets by capital category", frame, shown)


def _by_size(banks: pd.DataFrame) -> Table:
    bands = size_bands(banks.assign(all_loans=banks["loans"]))
    labels = {
        band.key: band.label.removeprefix("Banks with assets ").removeprefix("of ")
        for band in ASSET_BANDS
    }
    counts = pd.crosstab(bands, banks["stressed_category"]).reindex(
        columns=CATEGORIES, fill_value=0
    )
    below = banks["assets"].where(banks["stressed_category"] != CATEGORIES[0], 0)
    share = "Assets below well capitalised"
    counts[share] = below.groupby(bands).sum() / banks["assets"].groupby(bands).sum()
    frame = (
        counts.reindex(list(labels))
        .dropna()
        .rename(index=labels)
        .rename_axis("Assets", columns=None)
    )
    shown = dict.fromkeys(CATEGORIES, formats.count) | {share: formats.rate}
    return Table("Banks at the lowest point, by size", frame, shown)


def _by_state(banks: pd.DataFrame) -> Chart | None:
    return tile_map(
        "Banks that fall below well capitalised, by home state",
        banks["stressed_category"] != CATEGORIES[0],
        banks["state"],
        "that fall below well capitalised with expected losses, of all its banks here",
    )


def _lists(banks: pd.DataFrame, opened: Analysis) -> Iterator[Table]:
    system = banks.attrs["system"]
    below = banks[banks["stressed_category"] != CATEGORIES[0]].sort_values("lowest_leverage_ratio")
    below = below.assign(name=below["name"].fillna("Unnamed").map(ordinary_capitals))
    frame = below[list(_LISTED)].rename(
        columns={name: label for name, (label, _) in _LISTED.items()}
    )
    frame, shown = frame.reset_index(drop=True), dict(_LISTED.values())
    links = [
        to_link(opened.changed(book=catalog().bank_id(system, cert)), "bank", ".")
        for cert in below["cert"][:_LINKED]
    ]
    if len(frame):
        yield Table("The weakest banks", frame[:_LINKED], shown, links=links)
    if len(frame) > _LINKED:
        yield Table("Every bank that falls below well capitalised", frame, shown)
