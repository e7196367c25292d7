"""The visitor's lists of banks. The link says which is shown, and each change is saved at once.

A link's list that differs from the saved one of its name is a colleague's, or an old one. It is
never saved over the visitor's own unless they ask.
"""

from collections.abc import Callable, Iterable
from itertools import count

import streamlit as st

from dashboard import formats
from dashboard.analysis import Analysis
from dashboard.caseload import USUAL_NAME
from dashboard.ui.address import read_address, refuse_change, update
from dashboard.ui.text import as_markdown
from estimation import InputError, RollwatchError
from fdic_client.store import UnwritableError, lists
from fdic_client.store.lists import BankList


def owner() -> str:
    """Whose lists these are: the signed-in address, or everyone's on a server without sign-in."""
    claims = st.user.to_dict()
    return str(claims["email"]) if claims.get("is_logged_in") else lists.EVERYONE


def saved() -> list[BankList]:
    """Last changed first. A list that cannot be read is reported, and the others stand."""
    found, problems = lists.saved_lists(owner())
    for problem in problems:
        _warn(problem)
    return found


def namesake(name: str) -> BankList | None:
    return next((banks for banks in saved() if banks.is_called(name)), None)


def current(analysis: Analysis) -> BankList:
    """The link's banks; or else the saved list that it names, or the last one changed."""
    name = analysis.list_name
    if analysis.banks:
        return BankList(name or USUAL_NAME, analysis.banks, analysis.list_source)
    found = namesake(name) if name else next(iter(saved()), None)
    return found or BankList(name or USUAL_NAME)


def with_list(analysis: Analysis) -> Analysis:
    return analysis.changed(**_settings(current(analysis)))


def show_list(banks: BankList) -> None:
    update(**_settings(banks), compare=(), pin=None)


def guarded(change: Callable[[], object]) -> Callable[[], None]:
    """A callback whose refusal is shown on the page."""

    def callback() -> None:
        try:
            change()
        except RollwatchError as error:
            refuse_change(error)

    return callback


def add_banks(certs: Iterable[int], source: str | None) -> None:
    before = current(read_address().analysis)
    after = before.plus(certs, source)
    _replace(before, after)
    added = formats.counted(len(after.certs) - len(before.certs), "bank")
    st.toast(as_markdown(f"Added {added} to '{after.name}', which now has {len(after.certs)}."))


def remove_banks(certs: Iterable[int]) -> None:
    before, gone = current(read_address().analysis), set(certs)
    kept = tuple(cert for cert in before.certs if cert not in gone)
    _replace(before, BankList(before.name, kept, before.source if kept else None))


def rename(name: str) -> None:
    before = current(read_address().analysis)
    after = BankList(" ".join(name.split()), before.certs, before.source)
    is_same = before.is_called(after.name)
    if not is_same and namesake(after.name):
        raise InputError(f"You already have a list called '{after.name}'; choose another name.")
    is_own = namesake(before.name) == before
    lists.save_list(after, owner())
    if is_own and not is_same:
        lists.delete_list(before.name, owner())
    update(list_name=after.name)


def start_list() -> None:
    taken = saved()
    names = (f"List {number}" for number in count(len(taken) + 1))
    banks = BankList(next(name for name in names if not any(b.is_called(name) for b in taken)))
    lists.save_list(banks, owner())
    show_list(banks)


def delete(name: str) -> None:
    lists.delete_list(name, owner())
    show_list(next(iter(saved()), BankList(USUAL_NAME)))


def _replace(before: BankList, after: BankList) -> None:
    try:
        if namesake(before.name) in (None, before):
            lists.save_list(after, owner())
    except UnwritableError as error:
        _warn(f"The list is in the address bar, but was not saved. {error}")
    compared = tuple(cert for cert in read_address().analysis.compare if cert in after.certs)
    update(**_settings(after), compare=compared, pin=None)


def _warn(text: str) -> None:
    st.toast(as_markdown(text), icon=":material/warning:", duration="infinite")


def _settings(banks: BankList) -> dict[str, object]:
    return {"list_name": banks.name, "banks": banks.certs, "list_source": banks.source}
