"""The banks in a table of reports, and every name that each has had."""

from functools import cached_property

import numpy as np
import pandas as pd

from fdic_client.call_reports.cleaning import bank_details
from fdic_client.call_reports.fields import quarters_of
from fdic_client.call_reports.names import SAME_CERTIFICATE, certificate_in, closeness, name_words


class Directory:
    """``banks`` has each bank as of its last report, by certificate."""

    def __init__(self, reports: pd.DataFrame) -> None:
        certs, names = reports["CERT"], bank_details(reports)["name"]
        is_first, is_last = certs.diff() != 0, certs.diff(-1) != 0
        last = reports[is_last].set_index("CERT")
        self.banks = pd.DataFrame(
            {
                **bank_details(last),
                "city": _latest(reports, "CITY"),
                "assets": last.get("ASSET", np.nan),
                "loans": last.get("LNLSGR", np.nan),
                "first": quarters_of(reports["REPDTE"][is_first]),
                "last": quarters_of(last["REPDTE"]),
                "is_open": last["REPDTE"] == last["REPDTE"].max(),
            },
            index=last.index,
        )
        is_new = names.notna() & (is_first | (names != names.shift()))
        self._names = list(zip(certs[is_new].tolist(), names[is_new].tolist(), strict=True))

    def search(self, text: str, state: str | None, limit: int) -> list[int]:
        """The certificates that match, best first. With no text, a state's largest banks."""
        wanted = name_words(text)
        matches = self._named(wanted) if wanted else dict.fromkeys(self.banks.index, 1)
        if (cert := certificate_in(text)) is not None and cert in self.banks.index:
            matches[cert] = SAME_CERTIFICATE
        hits = self.banks.loc[list(matches)].assign(match=list(matches.values()))
        hits = hits[hits["state"] == state] if state else hits
        best = hits.sort_values(["match", "is_open", "assets", "loans"], ascending=False)
        return best.index[:limit].tolist()

    def _named(self, wanted: list[str]) -> dict[int, int]:
        matches: dict[int, int] = {}
        longest = max(wanted, key=len)
        for cert, letters, words in self._words:
            if longest in letters and (match := closeness(wanted, words)):
                matches[cert] = max(match, matches.get(cert, 0))
        return matches

    @cached_property
    def _words(self) -> list[tuple[int, str, list[str]]]:
        words = {name: name_words(name) for name in {name for _, name in self._names}}
        return [(cert, "".join(words[name]), words[name]) for cert, name in self._names]


def _latest(reports: pd.DataFrame, field: str) -> pd.Series | None:
    return reports.groupby("CERT")[field].last() if field in reports else None
