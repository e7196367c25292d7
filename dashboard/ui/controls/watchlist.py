"""The choice of banks, quarter and peers, and the list's filters."""

from collections.abc import Iterator
from contextlib import suppress

import streamlit as st

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.blocks import Block, Text, Working
from dashboard.inputs import catalog
from dashboard.progress import report_progress
from dashboard.ui import widgets
from dashboard.ui.draw import show
from dashboard.ui.text import as_markdown
from dashboard.ui.uploads import upload_control
from dashboard.views.peer_range import screened_bank
from dashboard.views.watchlist.screens import Screen, system_id, system_of
from dashboard.views.watchlist.selection import ORDERS, SUBSETS
from estimation import RollwatchError
from fdic_client import settings
from fdic_client.call_reports.groups import ASSET_BANDS, US_STATES
from fdic_client.categories import API_FIELDS, category_label
from fdic_client.store import is_upload
from fdic_client.system.failures import read_failures
from fdic_client.system.offered import SERVICE, offered_systems
from fdic_client.system.screens import screen_quarter
from fdic_client.system.service import first_quarter, load_from_service, service_system
from fdic_client.system.store import StoredSystem

_FIRST_PAGE = ("list_page",)
_OF_ONE_SYSTEM = ("pin", "as_of", "in_states", "find", *_FIRST_PAGE)
_PEER_GROUPS = {
    "size": "Same size band",
    "state": "Same state",
    "industry": "All banks",
    "custom": "Custom group",
}
_SIZE_LABELS = ("< $100m", "$100m-1bn", "$1-10bn", "$10-250bn", "> $250bn")
_SIZES = {band.key: label for band, label in zip(ASSET_BANDS, _SIZE_LABELS, strict=True)}


def watchlist_controls(analysis: Analysis) -> None:
    """Banks that cannot be loaded still get their picker; the page says what is wrong."""
    offered, chosen = offered_systems(catalog()), analysis.system
    with suppress(RollwatchError):
        chosen = system_id(analysis)
    widgets.select(
        analysis.changed(system=chosen),
        "system",
        "Banks",
        offered | ({chosen: "Your upload"} if is_upload(chosen) else {}),
        help="The reports to screen: a file in the data folder, the FDIC's service, or an example.",
        resets=_OF_ONE_SYSTEM,
    )
    if chosen == SERVICE:
        _pick_category(analysis, tuple(API_FIELDS))
        _service_controls(analysis)
    if system := _loaded(analysis):
        if chosen != SERVICE:
            _pick_category(analysis, system.categories)
        _pick_quarter(analysis, system)
    _pick_peers(analysis)
    _upload_controls(analysis)


def peer_range_controls(analysis: Analysis) -> None:
    """The choice of peers, on the page of a bank that has some."""
    if screened_bank(analysis):
        _pick_peers(analysis)


def filter_controls(analysis: Analysis, screen: Screen) -> None:
    search, state, size, subset, order = st.columns([6, 5, 5, 5, 5], gap="xsmall")
    present = set(screen.banks["state"].dropna())
    with search:
        widgets.text(
            analysis,
            "find",
            "Search",
            placeholder="Name or certificate",
            help="Words from the bank's name in that quarter, or its FDIC certificate number.",
            resets=_FIRST_PAGE,
        )
    with state:
        widgets.several(
            analysis,
            "in_states",
            "State",
            {code: name for code, name in US_STATES.items() if code in present},
            placeholder="All",
            help="Keep the banks with a head office in these states.",
            resets=_FIRST_PAGE,
        )
    with size:
        widgets.several(
            analysis,
            "in_sizes",
            "Assets",
            _SIZES,
            placeholder="All",
            help="Keep the banks in these bands of total assets.",
            resets=_FIRST_PAGE,
        )
    with subset:
        is_empty = {"custom": not analysis.peer_certs, "listed": not analysis.banks}
        widgets.select(
            analysis,
            "only",
            "Show",
            {k: label for k, label in SUBSETS.items() if k == analysis.only or not is_empty.get(k)},
            help="Ranks and percentiles stay those of the whole list, whatever is shown.",
            resets=_FIRST_PAGE,
        )
    with order:
        widgets.select(
            analysis,
            "sort",
            "Sort by",
            {key: label for key, (label, _) in ORDERS.items()},
            help="Figures run from the highest down, and names from A to Z.",
            resets=_FIRST_PAGE,
        )


def _loaded(analysis: Analysis) -> StoredSystem | None:
    systems = []

    def load() -> Iterator[Block]:
        yield Working("Loading the banks' reports")
        with suppress(RollwatchError):
            systems.append(system_of(analysis))

    show(load())
    return next(iter(systems), None)


def _pick_category(analysis: Analysis, categories: tuple[str, ...]) -> None:
    widgets.select(
        analysis,
        "category",
        "Loan type",
        {name: category_label(name) for name in categories},
        help="Losses on one type of loan are set against the whole bank's allowance and capital.",
        resets=("pin", *_FIRST_PAGE),
    )


def _pick_quarter(analysis: Analysis, system: StoredSystem) -> None:
    quarters = {str(quarter): str(quarter) for quarter in system.quarters[::-1]}
    widgets.select(
        analysis,
        "as_of",
        "As of",
        {None: "As pinned" if analysis.pin else f"Latest ({screen_quarter(system)})", **quarters},
        help="The screen uses no report later than this quarter. A past one shows a track record.",
        resets=("pin", *_FIRST_PAGE),
    )


def _pick_peers(analysis: Analysis) -> None:
    widgets.select(
        analysis,
        "peer_group",
        "Peer group",
        _PEER_GROUPS,
        help="The banks that a bank's percentile and its peers' range are taken over. To follow "
        "banks of your own, make a list on the Caseload page.",
    )
    if analysis.peer_group == "custom":
        widgets.numbers(
            analysis,
            "peer_certs",
            "Certificates in the group",
            placeholder="628, 3511, 7213, ...",
            help="FDIC certificate numbers, with commas or spaces between. A column can be pasted.",
        )


def _service_controls(analysis: Analysis) -> None:
    category = analysis.category
    if category not in API_FIELDS:
        return
    if st.button(
        "Load new quarters" if service_system(category) else "Load from the FDIC",
        icon=":material/cloud_download:",
        disabled=settings.offline(),
        width="stretch",
        help="Fetches the quarters that are not stored yet, newest first. The first load takes "
        "minutes; if it is interrupted, it carries on from where it stopped.",
    ):
        show(_service_load(category))
    if stored := service_system(category):
        quarters = stored.quarters
        lacking = (quarters[-1] - first_quarter(category)).n + 1 - len(quarters)
        rest = f" Until the other {lacking} are loaded, projections rest on less history."
        held = f"{formats.counted(len(quarters), 'quarter')}, {quarters[0]} to {quarters[-1]}"
        st.caption(as_markdown(f"Stored: {held}.{rest if lacking > 0 else ''}"))


def _service_load(category: str) -> Iterator[Block]:
    yield Working("Loading every bank, a quarter at a time")
    loaded = load_from_service(category, progress=report_progress)
    yield Text(f"Loaded {formats.counted(len(loaded), 'quarter')}." if loaded else "Up to date.")


def _upload_controls(analysis: Analysis) -> None:
    with st.expander("Your own files", expanded=is_upload(analysis.system)):
        upload_control(
            analysis,
            "system",
            "Banks' reports",
            kind="panel",
            help="A table of many banks under the FDIC's field names, or an FFIEC bulk zip.",
            resets=_OF_ONE_SYSTEM,
        )
        upload_control(
            analysis,
            "failures",
            "Failed banks",
            kind="failures",
            check=read_failures,
            help="For the track record: the FDIC's failed-bank list, with Cert and Closing Date.",
        )
