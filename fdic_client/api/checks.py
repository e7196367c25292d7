"""Questions about the live service that no test can settle, each put to the service itself."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Literal, NamedTuple

import pandas as pd

from estimation.errors import RollwatchError, first_few
from fdic_client.api import filters, replies
from fdic_client.api.bankfind import BANK_FIELDS, BankFind
from fdic_client.api.paging import SUMS_PER_REQUEST, all_records, quarterly_sums
from fdic_client.api.transport import Query
from fdic_client.call_reports.cleaning import FIRST_YEAR_OF_30_89
from fdic_client.call_reports.groups import ALL_BANKS, COMMERCIAL_BANKS, GROUPS
from fdic_client.categories import API_FIELDS, SMALL_BANK_FARM, TEXT_FIELDS

Outcome = Literal["ok", "differs", "failed"]
Answer = tuple[bool, str]

_JPMORGAN = 628
# Buyer, quarter and bank bought: a failure, and a merger without assistance.
_KNOWN_MERGERS = ((_JPMORGAN, "2023Q2", 59017), (4297, "2025Q2", 5649))
_SILICON_VALLEY_BANK = 24735
_SAVINGS_CLASSES = ("SB", "SI", "SL")
_PROPERTY_TYPES = (
    "construction",
    "farmland",
    "residential",
    "multifamily",
    "commercial_real_estate",
)


class CheckResult(NamedTuple):
    """``differs``: the service does not behave as Rollwatch assumes. ``failed``: no answer."""

    point: str
    outcome: Outcome
    detail: str


def check_service() -> Iterator[CheckResult]:
    """Each point as it is settled. Refuses if the service is not there. Uses no saved copy."""
    survey = _Survey()
    yield CheckResult("Service", "ok", f"It answers, with reports up to {survey.latest}.")
    points: dict[str, Callable[[], Answer]] = {
        "Field names": survey.field_names,
        "Paging": survey.paging,
        "Sums": survey.sums,
        "Commercial banks": survey.commercial_banks,
        "State and size filters": survey.narrower_groups,
        "Name search": survey.name_search,
        "Mergers": survey.mergers,
        "Failures": survey.failures,
        "Farm loans": survey.farm_twins,
        "Other consumer loans": survey.other_consumer,
        "Start of arrears by type": survey.first_quarters,
    }
    for point, ask in points.items():
        try:
            holds, detail = ask()
            yield CheckResult(point, "ok" if holds else "differs", detail)
        except RollwatchError as error:
            yield CheckResult(point, "failed", str(error))


class _Survey:
    """Most points compare the service's own sums with its rows for the latest quarter."""

    def __init__(self) -> None:
        self._client = BankFind(use_copies=False)
        self._transport = self._client.transport
        self._transport.require_reachable()
        self.latest = self._client.latest_quarter()
        self._in_latest = filters.in_quarter(self.latest)

    @cached_property
    def _filers(self) -> pd.DataFrame:
        """Every insured filer's latest report."""
        matching = filters.all_of(self._in_latest, filters.members_of(ALL_BANKS))
        loans = ("total", "agricultural", "other_consumer")
        amounts = [name for key in loans for name in replies.sum_fields(key)]
        fields = tuple(dict.fromkeys(("CERT", "REPDTE", "STALP", "BKCLASS", *amounts)))
        records = all_records(self._transport, "financials", matching, fields, "CERT")
        return replies.reports_table(records).reindex(columns=list(fields))

    def _sums(self, matching: str, *fields: str) -> dict[str, float]:
        in_latest = filters.all_of(self._in_latest, matching)
        return next(iter(quarterly_sums(self._transport, in_latest, fields)), {"count": 0})

    def field_names(self) -> Answer:
        # A row may omit a field that has no value, but a sum is left out only for an unknown name.
        amounts = [name for name in BANK_FIELDS if name not in ("CERT", "REPDTE", *TEXT_FIELDS)]
        sums = self._sums(filters.members_of(ALL_BANKS), *amounts)
        unknown = [name for name in amounts if f"sum_{name}" not in sums]
        if unknown:
            return False, f"The service does not know {first_few(unknown)}."
        return True, f"The service knows all {len(amounts)} amounts that are asked for."

    def paging(self) -> Answer:
        def certificates(offset: int, limit: int) -> list[object]:
            query: Query = {
                "filters": self._in_latest,
                "fields": "CERT",
                "sort_by": "CERT",
                "sort_order": "ASC",
                "offset": offset,
                "limit": limit,
            }
            return [row.get("CERT") for row in self._transport.get("financials", query).records]

        holds = certificates(0, 2) + certificates(2, 2) == certificates(0, 4)
        return holds, f"Two pages {'give' if holds else 'do not give'} the rows of one longer page."

    def sums(self) -> Answer:
        fields = replies.sum_fields("total")[:SUMS_PER_REQUEST]
        sums, rows = self._sums(filters.members_of(ALL_BANKS), *fields), self._filers
        wrong = [name for name in fields if sums.get(f"sum_{name}") != rows[name].sum()]
        if wrong:
            return False, f"The sums of {first_few(wrong)} are not those of the banks' own rows."
        return True, f"{len(fields)} sums in one request equal those of {len(rows):,} banks' rows."

    def commercial_banks(self) -> Answer:
        count = self._sums(filters.members_of(COMMERCIAL_BANKS), "ASSET")["count"]
        savings, insured = self._filers["BKCLASS"].isin(_SAVINGS_CLASSES).sum(), len(self._filers)
        detail = f"{count:,} commercial banks and {savings:,} savings institutions, of {insured:,}."
        return count + savings == insured, detail

    def narrower_groups(self) -> Answer:
        names = {"STALP": "state", "ASSET": "assets"}
        banks = self._filers.rename(columns=names).assign(insured=True)
        groups = (GROUPS["OR"], GROUPS["1bnto10bn"])
        summed = [self._sums(filters.members_of(group), "ASSET")["count"] for group in groups]
        counted = [int(group.members(banks).sum()) for group in groups]
        return summed == counted, (
            f"Oregon has {summed[0]:,} banks in sums and {counted[0]:,} in rows; the band of $1 "
            f"billion to $10 billion has {summed[1]:,} and {counted[1]:,}."
        )

    def name_search(self) -> Answer:
        wanted = {"JPMorgan Chase Bank": _JPMORGAN, "Silicon Valley Bank": _SILICON_VALLEY_BANK}
        search = self._client.search
        missed = [name for name, cert in wanted.items() if cert not in set(search(name)["cert"])]
        if missed:
            return False, f"A search by name does not find {first_few(missed)}."
        return True, "An open bank and a closed one are found by name."

    def mergers(self) -> Answer:
        for buyer, quarter, bought in _KNOWN_MERGERS:
            found = self._client.mergers(buyer)
            if not ((found["period"] == quarter) & (found["cert"] == bought)).any():
                return False, f"Certificate {buyer}'s purchase of {bought} in {quarter} is missing."
        return True, f"{len(_KNOWN_MERGERS)} known purchases are found, each in its quarter."

    def failures(self) -> Answer:
        failed = self._client.failures()
        holds = _SILICON_VALLEY_BANK in set(failed["cert"])
        among = "among" if holds else "not among"
        return holds, f"Silicon Valley Bank is {among} the {len(failed):,} failures listed."

    def farm_twins(self) -> Answer:
        main, twins = (
            self._filers[list(fields.names[1:4])].sum(axis=1)
            for fields in (API_FIELDS["agricultural"], SMALL_BANK_FARM)
        )
        both = int(((main > 0) & (twins > 0)).sum())
        if both:
            return False, (
                f"{both:,} banks report arrears in both the main and the small-bank fields, so "
                "the totals of groups count them twice."
            )
        return True, "No bank reports arrears in both the main and the small-bank fields."

    def other_consumer(self) -> Answer:
        rows = self._filers
        remainder = rows["LNCON"] - rows["LNCRCD"] - rows["LNAUTO"]
        ratio = remainder.sum() / max(rows["LNCONOTH"].sum(), 1)
        detail = f"The balance used, consumer less cards and auto, is {ratio:.1%} of LNCONOTH."
        return ratio >= 0.999 and not (remainder < -1).any(), detail

    def first_quarters(self) -> Answer:
        fields = {API_FIELDS[key].past_due_30_89: key for key in _PROPERTY_TYPES}
        buckets = quarterly_sums(self._transport, filters.members_of(ALL_BANKS), list(fields))
        sums = replies.reports_table(buckets).set_index("REPDTE").reindex(columns=list(fields))
        used = sums[sums.index // 10_000 >= FIRST_YEAR_OF_30_89]
        late = [key for name, key in fields.items() if not (used[name] > 0).all()]
        if late:
            return (
                False,
                f"Some quarter since {FIRST_YEAR_OF_30_89} has none for {first_few(late)}.",
            )
        return True, f"Each property type has them in every quarter since {FIRST_YEAR_OF_30_89}."


# Its former name.
Finding = CheckResult
