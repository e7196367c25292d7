"""Banks, their histories, totals, mergers and failures, from BankFind or from saved copies."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import NamedTuple

import pandas as pd

from estimation.errors import InputError, SourceError
from estimation.periods import parse_period
from estimation.portfolio import Note, Portfolio
from fdic_client import settings
from fdic_client.api import cache, filters, replies
from fdic_client.api.paging import Records, all_records, quarterly_sums
from fdic_client.api.transport import Query, Transport
from fdic_client.call_reports.books import no_such_bank, totals_book
from fdic_client.call_reports.fields import quarters_of
from fdic_client.call_reports.filings import Filings
from fdic_client.call_reports.groups import ALL_BANKS, GROUPS, Group, require_state
from fdic_client.call_reports.names import certificate_in, closeness, name_words
from fdic_client.categories import API_FIELDS, SUBSTITUTE_FIELDS, fields_for, require_category
from fdic_client.web import Copy, fresh_or_kept

SOURCE = "FDIC BankFind"
# The FDIC revises past quarters as well as adding new ones.
FRESH_FOR = timedelta(days=1)
BANK_FIELDS = (*fields_for(*API_FIELDS), *SUBSTITUTE_FIELDS)
# The service ranks matches poorly, so a search takes this many of the largest and ranks those.
SEARCH_ROWS = 500


class _Fetched(NamedTuple):
    records: Records
    notes: tuple[Note, ...] = ()


class BankFind:
    """The client. A saved copy is used while it is fresh, and whenever the service is down."""

    def __init__(self, fresh_for: timedelta = FRESH_FOR, use_copies: bool = True) -> None:
        self.transport = Transport()
        self._fresh_for, self._use_copies = fresh_for, use_copies

    def search(self, text: str = "", state: str | None = None) -> pd.DataFrame:
        """Banks by name (former names too) or certificate: the open ones, then the closed."""
        place = filters.equals("STALP", require_state(state)) if state else None
        cert, words = certificate_in(text), filters.name_search(text)
        records: Records = []
        if cert is not None:
            records = self._institutions(filters.all_of(f"CERT:{cert}", place))
        elif words or place:
            for status in ("ACTIVE:1", "ACTIVE:0"):
                records += self._institutions(filters.all_of(status, place), words)
            if words and (not records or filters.may_be_punctuated(text)):
                records += self._spelt_otherwise(text, place)
        return replies.institutions_table(records)

    def saved_banks(self) -> pd.DataFrame:
        """The banks that have been opened, and so open offline, in the columns of ``search``."""
        copies = filter(None, map(cache.load, cache.names("bank-")))
        return replies.institutions_table([record for copy in copies for record in copy.records])

    def reports(self, cert: int) -> pd.DataFrame:
        """Every report that a bank has filed, with every loan type, as a standard table."""
        return replies.reports_table(self._reports(cert).records)

    def mergers(self, cert: int) -> pd.DataFrame:
        """The banks that this one has taken over: period, cert and name."""
        request = ("history", filters.purchases_by(cert), replies.MERGER_FIELDS, "EFFDATE")
        return replies.mergers_table(self._listing(f"mergers-{int(cert)}", *request).records)

    def filings(self, cert: int) -> Filings:
        """A bank's reports with its mergers, and a note on whatever could not be fetched."""
        records, notes = self._reports(cert)
        try:
            mergers = self.mergers(cert)
        except SourceError:
            text = "The FDIC's record of mergers was unavailable; only abrupt growth shows them."
            mergers, notes = None, (*notes, Note("merger", text))
        return Filings(replies.reports_table(records), SOURCE, notes=notes, mergers=mergers)

    def bank_book(self, cert: int, category: str = "total") -> Portfolio:
        """One bank's cleaned history."""
        return self.filings(cert).book(category)

    def has_bank(self, cert: int) -> bool:
        """Whether a copy of the bank's reports is saved."""
        return f"reports-{int(cert)}" in cache.names(f"reports-{int(cert)}")

    def totals_book(self, group: Group | str = ALL_BANKS, category: str = "total") -> Portfolio:
        """The total over a group: 'all', 'commercial', a state's code, or an asset band's key."""
        group = group if isinstance(group, Group) else _group(group)
        category = require_category(category, API_FIELDS, "The FDIC's service")
        records, notes = self._group_sums(group, category, replies.sum_fields(category))
        book = totals_book(replies.totals_table(records, category), category, group, source=SOURCE)
        return replace(book, notes=(*notes, *book.notes))

    def totals(self, group: Group | str = ALL_BANKS) -> pd.DataFrame:
        """A group's sums of every field, as a standard table whose one bank has certificate 0."""
        group = group if isinstance(group, Group) else _group(group)
        return replies.summed_reports(self._group_sums(group, "every", replies.SUMMED).records)

    def has_totals(self, group: Group) -> bool:
        """Whether a copy of the group's total loans is saved."""
        return bool(cache.names(f"totals-{group.key}-total"))

    def quarters(self) -> pd.Series:
        """The number of insured filers in each published quarter, oldest first."""
        records = self._sums("quarters", ALL_BANKS, ("ASSET",)).records
        if not records:
            raise SourceError("The FDIC's service lists no quarters; run 'rollwatch check-api'.")
        counts = pd.Series({int(row["REPDTE"]): row["count"] for row in records}).sort_index()
        return counts.set_axis(quarters_of(counts.index.to_series()))

    def latest_quarter(self) -> pd.Period:
        return self.quarters().index[-1]

    def quarter(
        self, period: object, categories: Sequence[str] = ("total",), also: Sequence[str] = ()
    ) -> pd.DataFrame:
        """Every filer's report for one quarter, with the fields in ``also``. No copy is saved."""
        wanted = [require_category(name, API_FIELDS, "The FDIC's service") for name in categories]
        fields = tuple(dict.fromkeys((*fields_for(*wanted), *SUBSTITUTE_FIELDS, *also)))
        quarter = parse_period(period).asfreq("Q", "end")
        matching = filters.in_quarter(quarter)
        records = all_records(self.transport, "financials", matching, fields, "CERT")
        if not records:
            raise SourceError(
                f"The FDIC has not published {quarter}; a quarter arrives about 50 days after it "
                "ends, so choose an earlier one."
            )
        return replies.reports_table(records)

    def failures(self) -> pd.DataFrame:
        """Failed banks, without those that were only assisted: cert, name, state, fail_date."""
        failed = filters.equals("RESTYPE", "FAILURE")
        request = ("failures", failed, replies.FAILURE_FIELDS, "FAILDATE")
        return replies.failures_table(self._listing("failures", *request).records)

    def _spelt_otherwise(self, text: str, place: str | None) -> Records:
        """The wildcards also let through names that merely have the same letters in order."""
        wanted = name_words(text)
        found = self._institutions(filters.all_of(filters.name_contains(text), place))
        names = (name_words(str(record.get("NAME"))) for record in found)
        return [
            record
            for record, name in zip(found, names, strict=True)
            if closeness(wanted, name) or " ".join(wanted) in " ".join(name)
        ]

    def _institutions(self, matching: str, words: str | None = None) -> Records:
        query: Query = {
            "filters": matching,
            "fields": ",".join(replies.INSTITUTION_FIELDS),
            "sort_by": "ASSET",
            "sort_order": "DESC",
            "limit": SEARCH_ROWS,
            **({"search": words} if words else {}),
        }
        return self.transport.get("institutions", query).records

    def _reports(self, cert: int) -> _Fetched:
        cert = int(cert)
        request = ("financials", f"CERT:{cert}", BANK_FIELDS, "REPDTE")
        fetched = self._listing(f"reports-{cert}", *request)
        if not fetched.records:
            raise no_such_bank(cert, SOURCE)
        last = fetched.records[-1]
        identity = {name: last.get(name) for name in ("CITY", "STALP", "ASSET")}
        identity |= {"CERT": cert, "NAME": last.get("NAMEFULL") or last.get("NAME")}
        listed = cache.load(f"bank-{cert}")
        if listed is None or listed.records != [identity]:
            cache.save(f"bank-{cert}", cache.Saved([identity], datetime.now(UTC), ""))
        return fetched

    def _listing(
        self, name: str, endpoint: str, matching: str, fields: Sequence[str], order: str
    ) -> _Fetched:
        fetch = partial(all_records, self.transport, endpoint, matching, fields, order)
        checked = partial(_readable, fetch) if endpoint == "financials" else fetch
        return self._through_cache(name, (matching, fields), checked)

    def _group_sums(self, group: Group, label: str, fields: Sequence[str]) -> _Fetched:
        fetched = self._sums(f"totals-{group.key}-{label}", group, fields)
        if not fetched.records:
            raise SourceError(
                f"The FDIC's service has no reports for '{group.label}'; choose another group."
            )
        return fetched

    def _sums(self, name: str, group: Group, fields: Sequence[str]) -> _Fetched:
        matching = filters.members_of(group)
        fetch = partial(_readable, partial(quarterly_sums, self.transport, matching, fields))
        return self._through_cache(name, (matching, fields), fetch)

    def _through_cache(self, name: str, asked: object, fetch: Callable[[], Records]) -> _Fetched:
        if not self._use_copies:
            return _Fetched(fetch())
        request = hashlib.sha256(repr((settings.fdic_url(), asked)).encode()).hexdigest()[:16]
        saved = cache.load(name)

        def refresh() -> Records:
            if saved:
                # With a copy to hand, nobody should wait out the full time limit.
                self.transport.require_reachable()
            records = fetch()
            if saved and saved.records and not records:
                raise SourceError("The FDIC's service no longer has records that it once sent.")
            if records or name.startswith("mergers"):
                cache.save(name, cache.Saved(records, datetime.now(UTC), request))
            return records

        kept = None
        if saved:
            kept = Copy(
                saved.records, saved.fetched, saved.request == request or settings.offline()
            )
        records, stale_since = fresh_or_kept(kept, self._fresh_for, refresh)
        return _Fetched(records, (_stale(stale_since),) if stale_since else ())


def _readable(fetch: Callable[[], Records]) -> Records:
    """Reports that cannot be read are refused before they can replace a good copy."""
    if records := fetch():
        replies.reports_table(records)
    return records


def _stale(fetched: datetime) -> Note:
    text = (
        f"These figures were saved on {fetched:%Y-%m-%d} and could not be refreshed; the "
        "FDIC may have added or revised quarters since."
    )
    return Note("stale", text)


def _group(key: str) -> Group:
    group = GROUPS.get(key.lower()) or GROUPS.get(key.upper())
    if group is None:
        named = ", ".join(known for known, group in GROUPS.items() if not group.state)
        raise InputError(f"'{key[:40]}' is no group of banks; give a state's code, or: {named}.")
    return group
