"""From the distinct values of a tape's exit columns to exits."""

import re
import shlex
from collections.abc import Callable, Mapping

import pandas as pd

from estimation import vocabulary
from estimation.states import CHARGED_OFF
from estimation.tape.states import LIVE_STATES
from fdic_client.tapes.columns.headings import headed_as
from fdic_client.tapes.columns.layouts import AGENCY_EXITS
from fdic_client.tapes.columns.mapping import TapeMapping
from fdic_client.tapes.evidence import Fate, Histories
from fdic_client.tapes.values.units import count_in
from fdic_client.tapes.values.vocabulary import (
    band_named,
    exit_named,
    is_blank,
    is_set,
    is_still_open,
    words,
)

# The code by which the analyst speaks of an empty cell.
BLANK = "blank"

_ZERO_BALANCE = re.compile(r"zero ?bal|\bzbc?\b")


def stated(label: str, codes: Mapping[str, str]) -> str | None:
    """What a value is said to stand for, however the file pads or capitalises it."""
    for code, meaning in codes.items():
        is_same_number = count_in(code) is not None and count_in(code) == count_in(label)
        if is_same_number or code.casefold() == (label or BLANK).casefold():
            return meaning
    return None


def code_option(code: str, meaning: str = "STATE") -> str:
    """The option that gives a value its meaning, as it would be typed."""
    return f"--code {shlex.quote(f'{code[:40]}={meaning}')}"


def has_agency_codes(mapping: TapeMapping) -> bool:
    """Whether the exit column holds the zero-balance codes of Fannie Mae and Freddie Mac."""
    if mapping.exit_codes is not None:
        return mapping.exit_codes.keys() == AGENCY_EXITS.keys()
    return any(_ZERO_BALANCE.search(words(heading)) for heading in mapping["exit"])


class Endings:
    """One exit column: each label's exit in ``readings``, or None where the loan stays.

    ``unknown`` gives, for each exit of unknown meaning, the code by which the analyst can name it.
    ``is_guessed`` says that codes were read as the agencies' only because they look like them.
    """

    def __init__(
        self,
        heading: str,
        cells: pd.Series,
        mapping: TapeMapping,
        histories: Callable[[], Histories],
    ) -> None:
        self.heading, self._codes, self._histories = heading, mapping.codes, histories
        self._column, labels = str(cells.name), cells.unique().tolist()
        ending = [label for label in labels if not is_still_open(label)]
        self._is_flag = all(map(is_set, ending))
        self._is_sparse = any(is_blank(label) or count_in(label) == 0 for label in labels)
        self.is_coded = bool(headed_as("exit", [heading])) or mapping.exit_codes is not None
        self._listed = mapping.exit_codes
        numbers = {count_in(label) for label in ending} - {None}
        # Small whole numbers mean different things to different lenders, so ask for a further sign.
        self._is_like_agency = (
            self._listed is None
            and not _ZERO_BALANCE.search(words(heading))
            and bool(numbers <= AGENCY_EXITS.keys() and (numbers & {6, 9} or "01" in ending))
        )
        if self._listed is None and (self._is_like_agency or _ZERO_BALANCE.search(words(heading))):
            self._listed = AGENCY_EXITS
        self.is_guessed = False
        self.unknown: dict[str, str] = {}
        self._fates: dict[str, Fate] | None = None
        self.readings = {label: self._read_each(label) for label in labels}

    def _read_each(self, label: str) -> str | None:
        """Of several codes in one cell, a loss stands."""
        parts = label.split("|") if re.fullmatch(r"\d+(\|\d+)+", label) else [label]
        exits = [name for name in map(self._read, parts) if name]
        return CHARGED_OFF if CHARGED_OFF in exits else next(iter(exits), None)

    def _read(self, label: str) -> str | None:
        is_flagged = self._is_flag and is_set(label)
        said = (is_flagged and stated(self.heading, self._codes)) or (
            label and stated(label, self._codes)
        )
        meaning = said or label
        number = count_in(meaning)
        if is_still_open(meaning) or meaning in LIVE_STATES or said == label:
            return None
        if named := exit_named(meaning):
            return named
        if is_flagged and (flagged := exit_named(self.heading)):
            return flagged
        if (is_flagged and "default" in words(self.heading)) or (
            said and vocabulary.is_default(said)
        ):
            return CHARGED_OFF
        if self._listed is not None and number is not None and number in self._listed:
            self.is_guessed |= self._is_like_agency
            return self._listed[int(number)]
        is_grave = vocabulary.severity(meaning) >= vocabulary.LOSS
        if self.is_coded and is_grave:
            return CHARGED_OFF
        if not (said or is_flagged or self._is_exit(label)):
            return None
        if vocabulary.is_default(meaning):
            return CHARGED_OFF
        code = self.heading if is_flagged else label
        name = f"exit {code if number is None or is_flagged else format(number, 'g')}"
        if said:
            return f"exit {said}"
        self.unknown[name] = code
        return name

    def _is_exit(self, label: str) -> bool:
        """An unknown word may as well say that the loan is open; what loans do next tells."""
        if band_named(label) and count_in(label) is None and not self.is_coded:
            return False
        is_status = bool(headed_as("status", [self.heading])) and not self.is_coded
        if self._is_sparse and not is_status:
            return True
        if self._fates is None:
            histories = self._histories()
            self._fates = histories.fates(histories.rows[self._column])
        fate = self._fates.get(label, Fate())
        if self.is_coded:
            return fate.left <= fate.entered / 2
        return fate.is_one_way and fate.owing <= fate.stayed / 2
