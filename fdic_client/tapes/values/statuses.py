"""From the distinct values of a tape's status column to states and exits."""

import math
import re
from collections.abc import Callable
from functools import cached_property
from unicodedata import normalize

import pandas as pd

from estimation import vocabulary
from estimation.doubts import Doubt
from estimation.errors import InputError
from estimation.periods import quoted
from estimation.states import CHARGED_OFF, PAST_DUE_90, REPAID
from estimation.tape.states import LIVE_STATES
from fdic_client.tapes.columns.headings import names_grades
from fdic_client.tapes.columns.mapping import TapeMapping
from fdic_client.tapes.evidence import Fate, Histories
from fdic_client.tapes.values.endings import code_option, has_agency_codes, stated
from fdic_client.tapes.values.order import are_initials
from fdic_client.tapes.values.units import count_in, guess_unit, lateness
from fdic_client.tapes.values.vocabulary import (
    BUCKET_DAYS,
    Band,
    band_named,
    bucket,
    exit_named,
    is_blank,
)

# Above these, a number of days or of months is all nines only if it is a code.
_MOST_DAYS, _MOST_MONTHS = 99, 15


class Statuses:
    """Reads each label as one of ``exits`` or ``bands``; any other is an unknown status.

    ``frequency`` counts the rows of each label that no exit column ends. ``trail`` gives loans'
    histories with the label of each row, or its exit; it is called only where names do not tell.
    ``unknown`` gives the label of each exit that was found by its behaviour alone.
    """

    def __init__(
        self,
        frequency: pd.Series,
        mapping: TapeMapping,
        has_losses: bool,
        trail: Callable[[], tuple[Histories, pd.Series]],
        where: Callable[[str, str], str],
    ) -> None:
        self.heading, self._mapping, self._trail = mapping["status"][0], mapping, trail
        self.exits: dict[str, str] = {}
        self.bands: dict[str, Band] = {}
        self.unknown: dict[str, str] = {}
        self.doubts: list[Doubt] = []
        self.default_exit: str | None = None
        self.withdrawals: list[str] = []
        self._spellings: dict[str, str] = {}
        codes = {label: stated(label, mapping.codes) for label in frequency.index}
        codes = {
            label: said or stated(label, mapping.status_codes) for label, said in codes.items()
        }
        self._said = {label: said for label, said in codes.items() if said}
        meanings = {label: self._said.get(label, label) for label in sorted(frequency.index)}
        self._open = {label: text for label, text in meanings.items() if self._is_known(text)}
        unrated = self._take(vocabulary.is_unrated)
        self._is_counted = any(count_in(text) is not None for text in self._open.values())
        self.exits |= {
            label: str(exit_named(text)) for label, text in self._take(self._is_exit).items()
        }
        has_losses = has_losses or CHARGED_OFF in self.exits.values()
        defaults = self._defaults()
        if not mapping.layout:
            free = [label for label in self._open if label not in self._said]
            self._take_second_current(free)
            self._take_final_words(free)
            self._take_final_numbers(free if mapping.unit != "labels" else [])
            self._open = {
                label: text for label, text in self._open.items() if label not in self.exits
            }
        self.unit = mapping.unit
        if self.unit == "auto":
            counted = frequency[list(self._open)].groupby(self._open).sum()
            self.unit, doubts = guess_unit(self.heading, counted, self._pairs)
            self.doubts += doubts
        for label, text in self._open.items():
            self._read_live(label, text, where)
        self.is_graded = self._keep_own_names()
        self._read_defaults(defaults, has_losses)
        if self.is_graded:
            self.exits |= {label: self._own(text) for label, text in unrated.items()}
            self.withdrawals = [self.exits[label] for label in unrated]

    @property
    def readings(self) -> dict[str, str | None]:
        return {**{label: band.state for label, band in self.bands.items()}, **self.exits}

    def is_said(self, state: str) -> bool:
        """Whether the analyst or the publisher gave a state its name."""
        return state in self._said.values()

    def _is_known(self, text: str) -> bool:
        """To the agencies a negative status is a placeholder; elsewhere it is a loan paid ahead."""
        is_agency = self._mapping["exit"] and has_agency_codes(self._mapping)
        return not (is_blank(text) or (is_agency and (count_in(text) or 0) < 0))

    def _take(self, test: Callable[[str], object]) -> dict[str, str]:
        taken = {label: text for label, text in self._open.items() if test(text)}
        self._open = {label: text for label, text in self._open.items() if label not in taken}
        return taken

    @cached_property
    def _fates(self) -> dict[str, Fate]:
        histories, labels = self._trail()
        spelled = {text: None if is_blank(text) else text.casefold() for text in labels.unique()}
        return histories.fates(labels.map(spelled))

    def _fate(self, label: str) -> Fate:
        return self._fates.get(label.casefold(), Fate())

    def _pairs(self) -> pd.DataFrame:
        histories, labels = self._trail()
        return histories.pairs(labels.map(self._open))

    def _own(self, text: str) -> str:
        return self._spellings.setdefault(normalize("NFKC", text).casefold().rstrip("."), text)

    def _doubt(self, label: str, text: str) -> None:
        advice = f"if not, say what it stands for ({code_option(label)})"
        sentence = f"{quoted(label)} in column {quoted(self.heading)} {text}; {advice}."
        self.doubts.append(Doubt(sentence, f"code:{label}"))

    def _is_exit(self, text: str) -> bool:
        """In a column of words, "Paid" may be said of each month's instalment."""
        if not exit_named(text) or self._is_counted or self.is_said(text):
            return bool(exit_named(text))
        fate = self._fate(text)
        return fate.left < max(2, fate.entered / 2)

    def _defaults(self) -> dict[str, str]:
        """The labels for default. On a scale of single letters, D is one only if it is final."""
        grades = [text for text in self._open.values() if not vocabulary.is_default(text)]
        # A stray label beside AAA or BBB leaves the scale an agency's.
        if any(len(text) > 1 and vocabulary.rating_place(text) is not None for text in grades):
            grades = [
                text
                for text in grades
                if len(text) == 1 or vocabulary.rating_place(text) is not None
            ]
        rated = vocabulary.default_grades(grades) - {*self._said}
        if rated and max(map(len, grades)) == 1:
            if are_initials(grades, self.heading) or not self._fate(min(rated)).is_one_way:
                rated = set()
            elif "c" in map(str.casefold, grades):
                self._doubt(min(rated), "was read as default, since no loan recovers from it")
        return self._take(lambda text: text in rated or vocabulary.is_default(text))

    def _read_defaults(self, defaults: dict[str, str], has_losses: bool) -> None:
        """Default ends a loan, unless charge-offs follow it or loans in arrears recover from it."""
        letters = sorted(
            (text for text in defaults.values() if not vocabulary.is_default(text)), key=len
        )
        for label, text in defaults.items():
            is_cured = (
                not self.is_graded and self._fate(label).left > 0.1 * self._fate(label).entered
            )
            if not has_losses and (label in self._said or not is_cured):
                self.default_exit = self.exits[label] = letters[0] if letters else CHARGED_OFF
            elif self.is_graded:
                self.bands[label] = Band(self._own(text), math.inf)
            else:
                self.bands[label] = Band(PAST_DUE_90, 90)

    def _take_second_current(self, free: list[str]) -> None:
        """A scale has one way to write "current". Of a 0 and a word, a final one is an exit."""
        current = [label for label in free if lateness(label) == 0]
        if len({count_in(label) is None for label in current}) < 2:
            return
        for label in current:
            # Beside a 1, a 0 can only be the start of the count.
            is_bound = count_in(label) == 0 and 1 in map(count_in, free)
            if self._fate(label).is_final and not is_bound:
                self.exits[label] = REPAID
                self._doubt(label, "was read as closed and repaid, since no loan leaves it")
        for label in current:
            if vocabulary.is_code(label) and self.exits.keys().isdisjoint(current):
                self._doubt(label, "was read as current, as 0 is")

    def _take_final_words(self, free: list[str]) -> None:
        """An unknown word that no loan leaves. Among numbers, it can hardly be anything else."""
        initials = are_initials(free, self.heading)
        for label in free:
            is_known = bool(band_named(label) or re.search(r"\d", label))
            if not self._is_counted:
                is_scaled = vocabulary.is_grade(label) or re.fullmatch(r"[A-Z][+-]?|[IVX]+", label)
                is_known = bool(is_known or is_scaled) and not initials
            if is_known:
                continue
            fate = self._fate(label)
            is_final = fate.is_final if initials else fate.is_plainly_final
            if fate.is_one_way if self._is_counted else is_final:
                self._take_unknown(label)

    def _take_final_numbers(self, free: list[str]) -> None:
        """A number that is a code: below zero, all nines and apart, or a last grade that ends."""
        labels = {number: label for label in free if (number := count_in(label)) is not None}
        if len(labels) < 2:
            return
        *_, second, top = sorted(labels)
        if names_grades(self.heading):
            fate = self._fate(labels[top])
            if fate.is_one_way and fate.ended > 1 and not fate.stayed:
                self._take_unknown(labels[top])
            return
        is_nines = re.fullmatch(r"9+", f"{top:g}") and (top > _MOST_DAYS or second < _MOST_MONTHS)
        is_apart = bool(is_nines) and top > 2 * second + 1
        for number in [*(number for number in labels if number < 0 <= second), *[top] * is_apart]:
            if self._fate(labels[number]).is_final:
                self._take_unknown(labels[number])
            elif number > 0:
                self._doubt(labels[number], "stands far above the rest, but was read as they are")

    def _take_unknown(self, label: str) -> None:
        self.exits[label] = self._own(label)
        self.unknown[self.exits[label]] = label

    def _read_live(self, label: str, text: str, where: Callable[[str, str], str]) -> None:
        number = count_in(text)
        if number is not None and self.unit != "labels":
            days = number * (BUCKET_DAYS if self.unit == "months" else 1)
            self.bands[label] = Band(LIVE_STATES[bucket(days)], days)
        elif number is None and not self._is_notch(text) and (band := band_named(text)):
            self.bands[label] = band
        elif self.unit == "labels" or label in self._said:
            self.bands[label] = Band(self._own(text if number is None else f"{number:g}"), math.inf)
        else:
            raise InputError(
                f"{where('status', label)} holds {quoted(label)}, which is not a number of "
                f"{self.unit} past due; correct it, or say which state it stands for "
                "(--code VALUE=STATE)."
            )

    def _is_notch(self, text: str) -> bool:
        """B1 is the first bucket of arrears, but beside A1 or Ba1 it is a rating."""
        notched = [other for other in self._open.values() if re.fullmatch(r"[A-G]a*[1-5]", other)]
        is_rated = names_grades(self.heading) or any(other[:-1] != "B" for other in notched)
        return text in notched and is_rated

    def _keep_own_names(self) -> bool:
        """Among grades, "C" and "Performing" are grades too, and say nothing of days past due."""
        dated = [label for label, band in self.bands.items() if band.first_day < math.inf]
        is_timed = any(re.search(r"\d", self._open[label]) for label in dated)
        if is_timed or len(dated) == len(self.bands):
            return False
        self.bands |= {label: Band(self._own(self._open[label]), math.inf) for label in dated}
        return True
