"""Filters in the service's query syntax. No text from a user goes in unless through here."""

import re

import pandas as pd

from fdic_client.call_reports.cleaning import UNINSURED_CLASSES
from fdic_client.call_reports.fields import report_dates
from fdic_client.call_reports.groups import COMMERCIAL_CLASSES, Group
from fdic_client.call_reports.names import is_initials, name_words, plain_words

# As in ONeill and Peoples.
_APOSTROPHE = re.compile(r"(?<=^o)(?=\w{4})|(?<=\w{3})(?=s$)")


def equals(field: str, text: str) -> str:
    """A field equal to some text. Quoted always: Oregon's code is the operator OR."""
    escaped = text.replace("\\", "\\\\").replace('"', '\\"')
    return f'{field}:"{escaped}"'


def all_of(*filters: str | None) -> str:
    return " AND ".join(part for part in filters if part)


def name_search(text: str) -> str | None:
    """The ``search`` parameter. It cannot be quoted, so it keeps only lower-case words.

    The service's index keeps U.S. and O'Neill whole, and parts M&T at the ampersand.
    """
    words = " ".join(plain_words(text)).replace("&", " ")
    return f"NAME:{words}" if words else None


def name_contains(text: str) -> str:
    """Names that hold these words or parts of words, in order, however they are punctuated."""
    return f"NAME:*{'*'.join(_pieces(text))}*"


def may_be_punctuated(text: str) -> bool:
    """Whether the name has initials, or room for an apostrophe, which ``search`` would miss."""
    return _pieces(text) != name_words(text)


def _pieces(text: str) -> list[str]:
    """The words, parted wherever a bank might write a stop, an ampersand or an apostrophe."""
    pieces: list[str] = []
    for word in name_words(re.sub("['\u2019]", " ", text)):
        pieces += word if is_initials(word) else _APOSTROPHE.split(word)
    return pieces


def in_quarter(quarter: pd.Period) -> str:
    """One quarter's reports. The date is text, and matches nothing if written with dashes."""
    return f"REPDTE:{report_dates(pd.PeriodIndex([quarter]))[0]}"


def members_of(group: Group) -> str:
    """A group's filers on /financials."""
    if group.commercial:
        classes = f"BKCLASS:({' OR '.join(COMMERCIAL_CLASSES)})"
    else:
        classes = f"NOT BKCLASS:({' OR '.join(UNINSURED_CLASSES)})"
    assets = None
    if group.assets:
        low, high = group.assets
        assets = f"ASSET:[{low} TO {'*' if high is None else high - 1}]"
    return all_of(group.state and equals("STALP", group.state), assets, classes)


def purchases_by(cert: int) -> str:
    """A bank's takeovers on /history, where CERT is the bank that vanished."""
    return f"ACQ_CERT:{int(cert)} AND CHANGECODE:[211 TO 225]"
