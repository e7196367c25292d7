"""A few banks on the same charts and in one table, with the band of their peers."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

import pandas as pd

from dashboard import formats
from dashboard.analysis.caseload import FEWEST_COMPARED
from dashboard.blocks import Block, Chart, Table, Text, Working
from dashboard.cache import cached
from dashboard.caseload import Caseload
from dashboard.charts import NEUTRAL, SERIES, Line, Panel, Plot
from dashboard.inputs import catalog, input_data
from dashboard.views.bank.tables import RATIOS
from dashboard.views.caseload.changes import in_order
from dashboard.views.caseload.standing import UnderScenario
from estimation.bank.recent import QUARTERS_USED, RecentAccounts
from estimation.caseload import trends_of
from estimation.screening.peers import peer_range
from fdic_client.system.screens import recent_accounts
from fdic_client.system.store import StoredSystem

_USUALLY_COMPARED = 3
_TITLES = {
    "past_due_rate": "30-89 days past due",
    "noncurrent_rate": "Noncurrent",
    "net_charge_off_rate": "Net charge-offs, past year",
    "leverage_ratio": "Leverage ratio",
}
_ROWS = {
    **RATIOS,
    "construction_to_capital": "Construction, over capital",
    "property_to_capital": "Commercial property, over capital",
    "pd_one_year": "PD, one year",
    "lgd": "LGD",
    "lifetime_loss_rate": "Lifetime loss, over loans",
    "stress_loss_rate": "Stressed loss, over loans",
    "lowest_leverage_ratio": "Lowest leverage ratio under stress",
}
_BAND = {
    "low": "Peers, 10th percentile",
    "median": "Peers, median",
    "high": "Peers, 90th percentile",
}


class PeerBand(NamedTuple):
    """The banks of some peer groups, as rows of ``peer_table``, and the range of their trends."""

    groups: list[str]
    banks: pd.DataFrame
    trends: pd.DataFrame

    @property
    def description(self) -> str:
        groups = formats.listed(name[0].lower() + name[1:] for name in self.groups)
        return groups.replace(", banks with assets", ",").replace("and banks with assets", "and")


def compared(caseload: Caseload) -> list[int]:
    """Those chosen that have figures; with no choice, the first few of the list of changes."""
    chosen = caseload.analysis.compare
    present = [cert for cert in chosen or in_order(caseload) if cert in caseload.present]
    return present if chosen else present[:_USUALLY_COMPARED]


def blocks(caseload: Caseload, stressed: UnderScenario) -> Iterator[Block]:
    certs = compared(caseload)
    if left_out := [cert for cert in caseload.analysis.compare if cert not in certs]:
        names = (caseload.identities["name"].get(c, f"certificate {c}") for c in left_out)
        yield Text(f"This list has no figures for {formats.listed(names)} at {caseload.quarter}.")
    if len(certs) < FEWEST_COMPARED:
        yield Text("Choose at least two banks to compare.")
        return
    yield Working("Finding the peers' band")
    band = peer_band(caseload, certs)
    yield trends_chart(caseload, certs, band)
    yield _table(caseload, stressed, certs, band)


def peer_band(caseload: Caseload, certs: Sequence[int]) -> PeerBand | None:
    """These banks' peer groups taken together, in the source of the first that has any."""
    found = {cert: peers for cert in certs if (peers := caseload.peers(cert))}
    if not found:
        return None
    system = caseload.latest.at[next(iter(found)), "system"]
    groups = [
        peers for cert, peers in found.items() if caseload.latest.at[cert, "system"] == system
    ]
    groups.sort(key=lambda peers: peers.banks["loans"].median())
    banks = pd.concat([peers.banks for peers in groups])
    banks = banks[~banks.index.duplicated() & ~banks.index.isin(certs)]
    names = list(dict.fromkeys(peers.name for peers in groups))

    def load() -> pd.DataFrame:
        trends = _system_trends(catalog().system(system), caseload.quarter)
        ranges = {name: peer_range(rates.reindex(banks.index)) for name, rates in trends.items()}
        return pd.concat([r.add_prefix(f"{name}:") for name, r in ranges.items()], axis=1)

    role = f"peer trends {system} {caseload.quarter} {sorted(certs)}"
    return PeerBand(names, banks, input_data(caseload.analysis, role, load))


@cached(4)
def _system_trends(system: StoredSystem, quarter: pd.Period) -> dict[str, pd.DataFrame]:
    return trends_of(RecentAccounts.of(recent_accounts(system, quarter, QUARTERS_USED), quarter))


def trends_chart(
    caseload: Caseload, certs: Sequence[int], band: PeerBand | None, columns: int = 2
) -> Chart:
    names, panels = caseload.identities["name"][list(certs)], []
    trends = {name: rates.loc[list(certs)] for name, rates in trends_of(caseload.filings).items()}
    first = pd.concat(trends).dropna(axis=1, how="all").columns[0]
    for name, rates in trends.items():
        own = rates.loc[:, first:]
        if own.isna().all(axis=None):
            continue
        marks = [
            Line(names[cert], own.columns, values, colour, style=_style(values))
            for (cert, values), colour in zip(own.iterrows(), SERIES, strict=False)
        ]
        if band:
            low, median, high = (band.trends[f"{name}:{end}"][own.columns] for end in _BAND)
            peers = Line("Peers", own.columns, median, NEUTRAL, low=low, high=high, style="dotted")
            marks.insert(0, peers)
        panels.append(Panel(marks, title=_TITLES[name]))
    caption = "Arrears and charge-offs are shares of loans. "
    caption += (
        f"Grey is the median of {len(band.banks):,} peers ({band.description}), in a band that "
        "holds eight in ten of them."
        if band
        else f"There is no peers' band, since too few banks are loaded for {caseload.quarter}."
    )
    return Chart(
        f"Arrears, losses and capital up to {caseload.quarter}",
        Plot(panels, min(columns, len(panels)), panel_height=230),
        alt=f"Five years of arrears, charge-offs and capital at {formats.listed(names)}.",
        caption=caption,
    )


def _style(values: pd.Series) -> Literal["points", "solid"]:
    """A new bank's one figure would make no line."""
    return "points" if values.count() == 1 else "solid"


def _table(
    caseload: Caseload, stressed: UnderScenario, certs: list[int], band: PeerBand | None
) -> Table:
    own = stressed.figures.loc[certs].filter(_ROWS).astype(float).dropna(axis=1, how="all")
    frame = own.rename(index=caseload.identities["name"]).T
    caption = "Earnings and charge-offs are the last four quarters'."
    if stressed.figures.loc[certs, "property_is_upper_bound"].any():
        caption += " Commercial property includes the owner-occupied where a source does not set "
        caption += "it apart."
    if band:
        ranges = peer_range(band.banks.filter(own.columns).astype(float)).rename(columns=_BAND)
        frame = frame.join(ranges)
        caption += " Peers are compared on reported ratios only."
    frame = frame.rename(index=_ROWS).rename_axis("Ratio", columns=None)
    return Table(f"Ratios at {caseload.quarter}", frame, formats.two_places, caption=caption)
