"""Where the worst banks are. Equal tiles need no boundary files, and keep small states in view."""

import pandas as pd

from dashboard.blocks import Chart
from dashboard.charts import HeatMap
from dashboard.views.watchlist.screens import Screen
from fdic_client.call_reports.groups import US_STATES

_LAYOUT = """
    AK .. .. .. .. .. .. .. .. .. ME
    .. .. .. .. .. WI .. .. .. VT NH
    WA ID MT ND MN IL MI .. NY MA ..
    OR NV WY SD IA IN OH PA NJ CT RI
    CA UT CO NE MO KY WV VA MD DE ..
    .. AZ NM KS AR TN NC SC DC .. ..
    HI .. .. OK LA MS AL GA .. .. ..
    GU AS FM TX .. .. .. .. FL PR VI
"""
TILES = pd.DataFrame([row.split() for row in _LAYOUT.strip().splitlines()])


def state_map(screen: Screen) -> Chart | None:
    scored = screen.scored
    return tile_map(
        "Banks in the worst 5%, by home state",
        screen.is_worst[scored.index],
        scored["state"],
        "in the worst 5% of the whole list, of all its scored banks",
    )


def tile_map(title: str, is_counted: pd.Series, states: pd.Series, which: str) -> Chart | None:
    """The banks that are counted, of all, in each state. None where no bank has a US state."""
    by_state = is_counted.groupby(states.where(states.isin(list(US_STATES))))
    counted, banks = by_state.sum(), by_state.size()
    if banks.empty:
        return None

    def label(state: str) -> str:
        if state in banks:
            return f"{state}\n{counted[state]:,} of {banks[state]:,}"
        return state if state in US_STATES else ""

    leaders = counted[counted > 0].nlargest(3).items()
    most = "; ".join(f"{US_STATES[state]}, {count:,}" for state, count in leaders) or "none"
    return Chart(
        title,
        HeatMap(
            TILES.map(lambda state: counted.get(state, float("nan"))),
            TILES.map(label),
            scale="sequential",
            axes=False,
        ),
        alt=f"A tile map of the states. Those with the most: {most}.",
        caption=f"Each tile gives the state's banks {which}; darker means more. A bank counts "
        "where its head office is.",
    )
