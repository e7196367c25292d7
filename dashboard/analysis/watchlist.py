"""Settings of the watch list."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from dashboard.analysis.settings import Identifier, PeriodText, Settings
from fdic_client.call_reports.groups import ASSET_BANDS, US_STATES, state_code
from fdic_client.system.peers import PeerGroup

MAX_CUSTOM_PEERS = 1_000

Certificate = Annotated[int, Field(ge=0, le=10**9)]


class WatchlistSettings(Settings):
    """With no ``system``, the fullest on the server; with no ``as_of``, its latest quarter."""

    system: Identifier | None = None
    as_of: PeriodText | None = None
    failures: Identifier | None = None
    peer_group: PeerGroup = "size"
    peer_certs: tuple[Certificate, ...] = Field((), max_length=MAX_CUSTOM_PEERS)
    in_states: tuple[str, ...] = Field((), max_length=len(US_STATES))
    in_sizes: tuple[str, ...] = Field((), max_length=len(ASSET_BANDS))
    find: str = Field("", max_length=100)
    only: Literal["all", "worst", "rising", "listed", "custom", "unscored"] = "all"
    sort: Literal[
        "score",
        "change",
        "percentile",
        "default",
        "noncurrent",
        "charge_offs",
        "texas",
        "size",
        "name",
    ] = "score"
    list_page: int = Field(1, ge=1, le=100_000)

    @field_validator("in_states")
    @classmethod
    def _are_states(cls, states: tuple[str, ...]) -> tuple[str, ...]:
        codes = [code for code in map(state_code, states) if code]
        if len(codes) < len(states):
            raise ValueError("give states by their two-letter codes, such as GA")
        return tuple(dict.fromkeys(codes))

    @field_validator("in_sizes")
    @classmethod
    def _are_bands(cls, sizes: tuple[str, ...]) -> tuple[str, ...]:
        known = [band.key for band in ASSET_BANDS]
        if not set(sizes) <= set(known):
            raise ValueError(f"choose from {', '.join(known)}")
        return tuple(dict.fromkeys(sizes))
