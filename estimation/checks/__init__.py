"""The checks that every user's book goes through, whether it came from a file or from a frame."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import TYPE_CHECKING

from estimation.checks.balances import check_balances
from estimation.checks.flows import check_flows
from estimation.checks.jumps import leave_out_jumps
from estimation.checks.order import check_order
from estimation.doubts import Remarks

if TYPE_CHECKING:
    from estimation.portfolio import Portfolio


def checked(book: Portfolio, remarks: Remarks, settled: Collection[str]) -> Portfolio:
    """The book with its repairs, notes and doubts, less the doubts whose setting is ``settled``."""
    check_order(book, remarks)
    check_balances(book, remarks)
    book = check_flows(book, remarks, may_rescale="charge_off_scale" not in settled)
    if "jumps" not in settled:
        book = leave_out_jumps(book, remarks)
    doubts = tuple(doubt for doubt in remarks.doubts if doubt.setting not in settled)
    return replace(book, notes=tuple(remarks.notes), doubts=doubts)
