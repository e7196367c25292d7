"""A guess at the columns' roles, from their headings and from how a sample's loans behave."""

import re
from dataclasses import replace

import pandas as pd

from estimation import vocabulary
from estimation.doubts import Doubt
from estimation.periods import quoted
from fdic_client.tapes.columns import moves
from fdic_client.tapes.columns.cells import amount_column, mostly
from fdic_client.tapes.columns.exits import choose_exits, exit_amounts
from fdic_client.tapes.columns.firms import firm_columns
from fdic_client.tapes.columns.headings import end_named, headed_as
from fdic_client.tapes.columns.keys import (
    Names,
    best_keys,
    headed_date,
    headed_loan,
    histories_in,
)
from fdic_client.tapes.columns.layouts import known_layout
from fdic_client.tapes.columns.mapping import AMOUNTS, NAME_DATE, Columns, Corrections, TapeMapping
from fdic_client.tapes.columns.statuses import (
    Choice,
    choose_status,
    headed_statuses,
    is_worded,
    worded_statuses,
)
from fdic_client.tapes.columns.wide import names_statuses, period_columns, split_heading
from fdic_client.tapes.evidence import Histories
from fdic_client.tapes.values.dates import is_date
from fdic_client.tapes.values.vocabulary import is_state

_NO_CORRECTIONS = Corrections()


def guess_columns(sample: pd.DataFrame, corrections: Corrections = _NO_CORRECTIONS) -> TapeMapping:
    """The likeliest mapping, given any columns that the analyst chose.

    A role that no column fits is left empty.
    """
    chosen = corrections.chosen(list(sample.columns))
    mapping = known_layout(sample) or _wide(sample, chosen)
    if mapping is None:
        return _Guess(sample, chosen, corrections).mapping()
    free = _without(sample, mapping.columns).columns
    loan = mapping["loan"] or headed_loan(sample, list(free), mapping["date"], mapping.is_wide)
    return replace(mapping, columns={**mapping.columns, "loan": loan})


def is_plainly_a_tape(sample: pd.DataFrame, guess: TapeMapping) -> bool:
    """Whether headings and values both say so, as they must for a file nobody called a tape."""
    if guess.missing or guess.layout or guess.is_firm_table:
        return not guess.missing
    statuses = sample[guess["status"][-1]]
    is_coded = mostly(statuses, lambda text: is_state(text) or vocabulary.is_grade(text))
    is_counted = mostly(statuses, lambda text: re.fullmatch(r"-?\d{1,4}([.,]0*)?", text))
    split = split_heading(guess["status"][0]) if guess.is_wide else None
    is_headed = names_statuses((split or end_named(guess["status"][0])[::-1])[0])
    is_status = is_coded or (is_counted and is_headed) or guess.history is not None
    return bool(headed_as("loan", list(guess["loan"]))) and is_status


def _without(sample: pd.DataFrame, columns: Columns) -> pd.DataFrame:
    return sample.drop(columns=[name for names in columns.values() for name in names])


def _wide(sample: pd.DataFrame, chosen: Columns) -> TapeMapping | None:
    """A column for each period, unless the file has a status and a date of its own as well."""
    wide = period_columns(list(sample.columns), lambda names: moves.are_statuses(sample[names]))
    if len(chosen.get("status", ())) > 1:
        return TapeMapping(wide or {"status": chosen["status"]})
    if not wide or "status" in chosen:
        return None
    single = _without(sample, wide).drop(columns=NAME_DATE, errors="ignore")
    if headed_statuses(single) and headed_as("date", list(headed_date(single))):
        return None
    columns, why = dict(wide), ""
    stems, dates = zip(*filter(None, map(split_heading, wide["status"])), strict=True)
    if not (names_statuses(stems[0]) or is_worded(sample[wide["status"][0]])):
        why = "since their numbers move as arrears do"
    if not is_date(dates[0]) and moves.runs_backwards(sample[list(wide["status"])].to_numpy()):
        columns = {role: names[::-1] for role, names in wide.items()}
        why = "in that order, since that is the way that arrears age"
    text = (
        f"Columns {quoted(columns['status'][0])} to {quoted(columns['status'][-1])} were taken for "
        f"each period's status, {why}; if not, give the columns oldest first "
        "(--column status=NAME for each)."
    )
    columns["balance"] = columns["balance"] or amount_column(single, "balance")
    columns["exit"] = columns["exit"] or tuple(headed_as("exit", list(single))[:1])
    return TapeMapping(columns, doubts=(Doubt(text, "column:status"),) if why else ())


class _Guess:
    """Fills one role after another, each from the columns that are still free."""

    def __init__(self, sample: pd.DataFrame, chosen: Columns, corrections: Corrections) -> None:
        self.sample, self.chosen, self.direction = sample, chosen, corrections.history
        self.columns = dict(chosen)
        self.doubts: list[Doubt] = []
        self.notes: list[str] = []
        self._free: dict[frozenset[str], pd.DataFrame] = {}

    @property
    def free(self) -> pd.DataFrame:
        taken = frozenset({NAME_DATE}.union(*self.columns.values()))
        if taken not in self._free:
            self._free[taken] = self.sample[[name for name in self.sample if name not in taken]]
        return self._free[taken]

    def mapping(self) -> TapeMapping:
        # A balance that falls to zero can serve as the exit, and is the balance still.
        if balance := amount_column(self.sample[list(self.chosen.get("exit", ()))], "balance"):
            self._take("balance", balance)
        self._keys()
        firms = firm_columns(self.free)
        figures = [self.columns.get(role, firms[role]) for role in ("ebitda", "interest")]
        form = firms if all(figures) else self._loans()
        if not self.columns.get("status") and form is not firms and any(figures):
            form = firms
        return replace(
            form,
            columns={**form.columns, **self.columns},
            doubts=(*form.doubts, *self.doubts),
            notes=(*form.notes, *self.notes),
        )

    def _take(self, role: str, names: Names | Choice) -> Names:
        if role not in self.columns:
            choice = names if isinstance(names, Choice) else Choice(names)
            self.columns[role] = choice.names
            self.doubts += choice.doubts
            self.notes += choice.notes
        return self.columns[role]

    def _keys(self) -> None:
        sample, free = self.sample, self.free
        date = self.chosen.get("date", headed_date(_without(sample, self.chosen)))
        figures = (amount_column(free, role) for role in (*AMOUNTS, "ebitda", "interest"))
        statuses = [*headed_statuses(free), *worded_statuses(free)][:1]
        taken = {*statuses, *(name for names in figures for name in names)}
        spare = [name for name in free if name not in taken]
        keys = [name for name in spare if name not in date and end_named(name)[1]]
        loan = self.chosen.get("loan", headed_loan(sample, keys, date, is_wide=False))
        loans = [] if "loan" in self.chosen else keys
        dates = [] if "date" in self.chosen else [n for n in (*spare, NAME_DATE) if n in sample]
        loan, date = best_keys(sample, loan, date, loans, dates)
        self._take("loan", loan)
        self._take("date", date)

    def _loans(self) -> TapeMapping:
        loan, date = self.columns["loan"], self.columns["date"]
        balance = self.columns.get("balance", amount_column(self.free, "balance"))
        histories = histories_in(self.sample, loan, date, balance)
        is_panel = bool((histories.gaps > 0).any())
        if form := self._history(is_panel):
            return form
        form = self._pair(histories, is_panel)
        if "status" not in self.columns:
            figures = {name for role in AMOUNTS for name in amount_column(self.free, role)}
            rest = self.free.drop(columns=list(figures - {*headed_statuses(self.free)}))
            self._take("status", choose_status(rest, histories))
        for role in AMOUNTS:
            self._take(role, amount_column(self.free, role))
        status, balance = self.columns["status"], self.columns["balance"]
        if "exit" not in self.columns:
            self._take("exit", choose_exits(self.free, histories, status, balance))
        return replace(
            form, exit_amounts=exit_amounts(self.sample, histories, self.columns["exit"])
        )

    def _history(self, is_panel: bool) -> TapeMapping | None:
        """A panel with a status of its own has no need of the strings beside it."""
        free, names = self.free, self.chosen.get("status")
        if is_panel and not (names or self.direction) and headed_statuses(free):
            return None
        form = moves.history_string(self.sample, names or tuple(free), self.direction)
        if form is None:
            return None
        self._take("status", form["status"])
        self._keep_headed_date()
        return form

    def _pair(self, histories: Histories, is_panel: bool) -> TapeMapping:
        """The mapping of a row that holds a move, or an empty one."""
        if "previous" in self.chosen:
            self._take("status", choose_status(self.free, histories))
            form = TapeMapping({}) if self.chosen["previous"] and self.columns["status"] else None
        else:
            form = moves.status_pair(
                self.sample[[*self.chosen.get("status", ()), *self.free]], is_panel
            )
            if form and (
                self.chosen.get("status", form["status"]) != form["status"]
                or not moves.follows_on(histories, form["previous"][0], form["status"][0])
                or (is_panel and not self._is_first_choice(form, histories))
            ):
                form = None
        if form is None:
            return TapeMapping({})
        for role, names in form.columns.items():
            self._take(role, names)
        if not is_panel:
            self._keep_headed_date()
            self._opening_balance()
        form = moves.move_period(self.sample, replace(form, columns=self.columns))
        self.columns["date"] = self.chosen.get("date", form["date"])
        if not self.chosen:
            moves.refuse_totals_of_moves(self.sample, form)
        # With no dates to put a loan's moves in order, each stands alone.
        if not self.columns["date"] and self.sample.duplicated(self.columns["loan"] or None).any():
            self.columns["loan"] = ()
        return form

    def _is_first_choice(self, pair: TapeMapping, histories: Histories) -> bool:
        """A previous rating is no reason to pass over days past due."""
        likely = choose_status(self.free, histories).names
        return not likely or likely in (pair["status"], pair["previous"])

    def _keep_headed_date(self) -> None:
        """With a row for each loan, any other date is likelier the loan's own than the row's."""
        date = self.columns["date"]
        is_fixed = date == (NAME_DATE,) and len(self.sample[NAME_DATE].iloc[0]) <= len("2024")
        if "date" not in self.chosen and (is_fixed or not headed_as("date", list(date))):
            self.columns["date"] = ()

    def _opening_balance(self) -> None:
        ends = {name: end_named(name) for name in self.free}
        opening = [
            name
            for name, (end, rest) in ends.items()
            if end == "start" and headed_as("balance", [rest])
        ]
        balance = self._take("balance", tuple(opening[:1]) or amount_column(self.free, "balance"))
        if balance and not opening:
            self.notes.append(
                f"By balance, a move weighs {quoted(balance[0])} on its own row, since no opening "
                "balance is given."
            )
