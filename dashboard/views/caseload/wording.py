"""A move, and a bank's standing, in a supervisor's words."""

from collections.abc import Iterator

import pandas as pd

from dashboard import formats
from dashboard.formats import two_places, whole_percent
from estimation.bank import rules
from estimation.bank.loan_types import LOAN_TYPES, OTHER
from estimation.caseload.moves import QUARTER
from estimation.screening.track_record import top_count
from fdic_client.call_reports.books import THOUSANDS

_ARREARS = {"noncurrent_rate": "Noncurrent loans", "past_due_rate": "Loans 30-89 days past due"}
# A loan type with this share of a change is called its cause.
_MOST = 0.5


def move_sentence(move: pd.Series, bank: pd.Series) -> str:
    """``move`` is a row of ``moves_of``, and ``bank`` one of ``bank_ratios``."""
    when = "in the quarter" if move["ago"] == QUARTER else "in the year"
    before, now, is_worse = move["before"], move["now"], move["sign"] > 0
    went = f"{'rose' if now > before else 'fell'} from {two_places(before)} to {two_places(now)}"
    match move["kind"]:
        case "noncurrent_rate" | "past_due_rate" as kind:
            return f"{_ARREARS[kind]} {went} of loans {when}{_band(move)}.{_cause(move)}"
        case "charge_off_rate":
            return f"It charged off {two_places(now)} of loans {when}{_band(move)}.{_cause(move)}"
        case "net_loss":
            return f"It made a net loss of {_dollars(move['amount'])} {when}."
        case "leverage_ratio":
            return f"Its leverage ratio {went} {when}."
        case "capital_category":
            old, new = (rules.CATEGORIES[int(step)].lower() for step in (before, now))
            return f"It {'fell' if is_worse else 'rose'} from {old} to {new} {when}."
        case "construction" | "property" as kind:
            return _concentration(kind, move, bank, when)
        case "rank":
            places = f"from rank {before:,.0f} to {now:,.0f} of {move['high']:,.0f}"
            if is_worse and now > move["low"]:
                return f"It climbed the watch list {when}, {places}."
            verb = "entered" if is_worse else "left"
            return f"It {verb} the watch list's worst 5% {when}, {places}."
    change, usual = ("grew", "a merger") if now > before else ("fell", "a sale")
    return (
        f"Its loans {change} {whole_percent(abs(now / before - 1))} {when}, as after {usual}, so "
        "its rates are not compared with any forecast."
    )


def unchanged_concerns(bank: pd.Series, ranks: pd.Series, moved: set[str]) -> Iterator[str]:
    """What is wrong and is no news, each to follow "It is still"."""
    category = bank["capital_category"]
    if pd.notna(category) and category != rules.CATEGORIES[0] and "capital_category" not in moved:
        yield "only " * (category == rules.CATEGORIES[1]) + category.lower()
    rank = ranks.get(bank.name, float("inf"))
    if rank <= top_count(len(ranks)) and "rank" not in moved:
        yield f"in the watch list's worst 5% (rank {rank:,.0f})"
    if bank["construction_flag"] and "construction" not in moved:
        yield "above the guidance on construction loans"
    if bank["property_flag"] and "property" not in moved:
        perhaps = "possibly " * bool(bank["property_is_upper_bound"])
        yield f"{perhaps}above the guidance on commercial property"


def _band(move: pd.Series) -> str:
    if pd.isna(move["forecast"]):
        return ""
    side = "above" if move["now"] > move["high"] else "within"
    side = "below" if move["now"] < move["low"] else side
    whose = "last quarter's" if move["ago"] == QUARTER else "last year's"
    return (
        f", {side} {whose} forecast band of {formats.span(move['low'], move['high'], two_places)}"
    )


def _cause(move: pd.Series) -> str:
    if pd.isna(move["cause"]):
        return ""
    part, whole = move["cause_amount"], move["amount"]
    label = LOAN_TYPES[move["cause"]]
    name = "other loans" if move["cause"] == OTHER else label[0].lower() + label[1:]
    opening = "The cause is" if part / whole >= _MOST else "The largest part is in"
    is_flow = move["kind"] == "charge_off_rate"
    way = "a net" if is_flow else "up" if part > 0 else "down"
    if _dollars(part) == _dollars(whole):
        return f" {opening} {name}: {way} {_dollars(part)}."
    return f" {opening} {name}: {way} {_dollars(part)}, against {_dollars(whole)} for all loans."


def _concentration(kind: str, move: pd.Series, bank: pd.Series, when: str) -> str:
    is_worse = move["sign"] > 0
    shares = f"from {whole_percent(move['before'])} to {whole_percent(move['now'])} of capital"
    crossed = "passed" if is_worse else "came back within"
    if kind == "construction":
        limit = whole_percent(rules.CONSTRUCTION_LIMIT)
        return f"Construction loans {crossed} the guidance of {limit} {when}, {shares}."
    growth = f"with growth of {whole_percent(bank['property_growth'])} in 36 months"
    if bank["property_is_upper_bound"]:
        crossed = "may have passed" if is_worse else crossed
        growth += " (counting owner-occupied property, which the guidance leaves out)"
    return f"Commercial property loans {crossed} the guidance {when}, {shares}, {growth}."


def _dollars(thousands: float) -> str:
    return formats.amount(abs(thousands), THOUSANDS)
