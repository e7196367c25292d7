"""From an analysis to its list of banks, all reviewed at once by the engine of the bank review."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from dashboard.analysis import Analysis
from dashboard.banks import assumptions_of, system_peers
from dashboard.cache import cached
from dashboard.inputs import catalog, input_data, input_result
from dashboard.progress import report_progress
from estimation import InputError, RollwatchError
from estimation.bank import Assessment, Assumptions
from estimation.bank.accounts import column
from estimation.bank.conditions import Conditions
from estimation.bank.peers import Peers
from estimation.bank.ratios import bank_ratios
from estimation.bank.recent import RecentAccounts
from estimation.caseload import moves_of
from estimation.caseload.moves import QUARTER, YEAR
from estimation.periods import parse_period
from fdic_client.call_reports.accounts import bank_accounts
from fdic_client.call_reports.cleaning import clean_panel
from fdic_client.call_reports.fields import report_dates
from fdic_client.call_reports.names import ordinary_capitals
from fdic_client.caseload import absences, usual_quarter
from fdic_client.catalog.catalog import FEWEST_PEERS
from fdic_client.catalog.many import reports_of
from fdic_client.catalog.source import JOINED, Recall
from fdic_client.system.offered import SERVICE, SIMULATED
from fdic_client.system.screens import stored_screen
from fdic_client.system.store import StoredSystem

USUAL_NAME = "My banks"
_THOUSANDS_IN_MILLIONS = 1e-3
_recall = Recall(8)


@dataclass(frozen=True, eq=False)
class Caseload:
    """A list at one quarter. Each part is worked out when first asked for, and tables are by
    certificate. ``reports`` is from ``reports_of``."""

    analysis: Analysis
    reports: pd.DataFrame
    quarter: pd.Period

    @classmethod
    def of(cls, analysis: Analysis) -> Caseload:
        if not analysis.banks:
            raise InputError("This list has no banks yet; add some on the Caseload page.")
        source, certs = analysis.list_source or JOINED, tuple(sorted(analysis.banks))
        role = f"listed banks {source} {certs}"
        reports = input_data(analysis, role, lambda: _recall(reports_of, catalog(), certs, source))
        if reports.empty:
            raise InputError(
                " ".join(reports.attrs["trouble"])
                or "No source here has any bank of this list; check the certificates, or put the "
                "banks' reports in the data folder."
            )
        if analysis.as_of is None:
            return cls(analysis, reports, usual_quarter(reports))
        return cls(analysis, reports, parse_period(analysis.as_of).asfreq("Q", "end"))

    @property
    def name(self) -> str:
        return self.analysis.list_name or USUAL_NAME

    @property
    def simulated(self) -> bool:
        return self.analysis.list_source == SIMULATED

    @cached_property
    def accounts(self) -> pd.DataFrame:
        return _accounts(self.reports)

    @cached_property
    def filings(self) -> RecentAccounts:
        """Those of the banks that reported loans and their arrears for the quarter."""
        latest = self.accounts[self.accounts["period"] == self.quarter]
        has_book = (latest[column("total", "loans")] > 0) & latest[
            column("total", "noncurrent")
        ].notna()
        present = self.accounts["cert"].isin(latest["cert"][has_book])
        return RecentAccounts.of(self.accounts[present], self.quarter)

    @property
    def present(self) -> list[int]:
        """Their certificates, in the list's order."""
        return [cert for cert in self.analysis.banks if cert in self.filings.latest.index]

    @cached_property
    def identities(self) -> pd.DataFrame:
        """Each listed bank's ``name``, which no other has, and ``place``, as of its last report."""
        last = self.accounts.groupby("cert")[["name", "city", "state"]].last()
        last = last.reindex(list(self.analysis.banks)).astype(object)
        numbers = last.index.to_series().astype(str)
        written = last.map(ordinary_capitals, na_action="ignore").assign(state=last["state"])
        names = written["name"].fillna("Certificate " + numbers).astype(str)
        names = names.str.replace(r",? National Association$", ", N.A.", regex=True)
        names = names.str.replace(r"^(.+), The$", r"The \1", regex=True)
        places = [", ".join(filter(pd.notna, row)) for row in written[["city", "state"]].to_numpy()]
        names = names.mask(names.duplicated(keep=False), names + " (" + numbers + ")")
        return pd.DataFrame({"name": names, "place": places})

    @cached_property
    def latest(self) -> pd.DataFrame:
        """The quarter's reports."""
        date = report_dates(pd.PeriodIndex([self.quarter]))[0]
        return self.reports[self.reports["REPDTE"] == date].set_index("CERT")

    @cached_property
    def failures(self) -> pd.DataFrame:
        """``cert`` and ``fail_date``; no rows if no list of failures is to be had."""
        systems = set(self.reports["system"])
        system = SERVICE if SERVICE in systems else min(systems)

        def load() -> pd.DataFrame:
            nothing = pd.DataFrame({"cert": pd.Index([], "int64"), "fail_date": pd.to_datetime([])})
            source, failures = catalog().failures(system) or ("", nothing)
            return failures.assign(source=source)

        return input_data(self.analysis, f"failures {system}", load)

    @cached_property
    def absent(self) -> pd.DataFrame:
        """The ``status`` of each of the other banks, and ``why``."""
        certs = [cert for cert in self.analysis.banks if cert not in self.filings.latest.index]

        def load() -> pd.DataFrame:
            asked = set(self.reports["CERT"][self.reports["system"] == SERVICE])
            return absences(certs, self.reports, self.quarter, self.failures, asked)

        return input_data(self.analysis, f"absent banks {certs} {self.quarter}", load)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """Every scored bank's rank on the watch list, with a column for each number of quarters
        ago, and the ``source`` among its ``attrs``. It is empty if none has the quarter."""
        analysis = self.analysis
        role = f"ranks {analysis.list_source or analysis.system or 'default'} {self.quarter}"
        return input_result(analysis, role, lambda: _ranks(analysis, self.quarter))

    @cached_property
    def moves(self) -> pd.DataFrame:
        return _moves(self.reports, self.quarter, self.ranks)

    def figures(self, conditions: Conditions | None) -> pd.DataFrame:
        """Under the names of ``Review.figures``."""
        banks = Assessment.of(self.filings, _THOUSANDS_IN_MILLIONS, self.assumptions)
        stressed = conditions.stressed(banks).figures() if conditions else {}
        return bank_ratios(self.filings).assign(**banks.figures(), **stressed)

    @property
    def assumptions(self) -> Assumptions:
        return assumptions_of(self.analysis.changed(lives=()))

    def opened(self, cert: int) -> Analysis:
        """The analysis under which one bank's own pages show the same figures."""
        return self.analysis.changed(
            book=f"{self.analysis.list_source or JOINED}:{cert}",
            category="total",
            start=None,
            end=str(self.quarter),
            corrections=(),
            lives=(),
        )

    def peers(self, cert: int) -> Peers | None:
        """Among the banks of the source that gives this bank's figures, as in its review."""
        system = self.latest.at[cert, "system"]

        def load() -> pd.DataFrame:
            return system_peers(catalog().system(system, "total", report_progress), self.quarter)

        try:
            table = input_result(self.analysis, f"peer ratios {system} {self.quarter}", load)
        except RollwatchError:
            return None
        return Peers.of(table, cert)


_accounts = cached(8)(bank_accounts)


@cached(8)
def _moves(reports: pd.DataFrame, quarter: pd.Period, ranks: pd.DataFrame) -> pd.DataFrame:
    by_age = {int(ago): ranked.dropna() for ago, ranked in ranks.items()}
    return moves_of(clean_panel(reports), _accounts(reports), quarter, by_age)


def _ranks(analysis: Analysis, quarter: pd.Period) -> pd.DataFrame:
    """From the watch list's own banks or, if they lack the quarter, the next that have it."""
    offered = [system for system in catalog().systems() if system != SIMULATED]
    real = sorted(offered, key=lambda system: system != analysis.system)
    for name in [analysis.list_source] if analysis.list_source else real:
        with suppress(RollwatchError):
            system = catalog().system(name, "total", report_progress)
            ages = [
                ago
                for ago in (0, QUARTER, YEAR)
                if system.filers.get(quarter - ago, 0) >= FEWEST_PEERS
            ]
            if 0 in ages:
                return _ranked(system, quarter, ages)
    return pd.DataFrame()


def _ranked(system: StoredSystem, quarter: pd.Period, ages: list[int]) -> pd.DataFrame:
    ranks: dict[str, pd.Series] = {}

    def progress(fraction: float) -> None:
        report_progress((len(ranks) + fraction) / len(ages))

    for ago in ages:
        screen = stored_screen(system, quarter - ago, "total", progress)
        ranks[str(ago)] = screen.set_index("cert")["rank"].dropna()
    table = pd.DataFrame(ranks).astype(float)
    table.attrs = {"source": system.source}
    return table
