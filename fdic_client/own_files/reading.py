"""Reading an own file in one go, or step by step for an analyst to correct."""

from dataclasses import dataclass, field, replace

from estimation.doubts import Doubt
from estimation.errors import AmbiguityError, InputError
from estimation.periods import quoted
from estimation.portfolio import Note, Portfolio
from estimation.vocabulary import rank
from fdic_client.categories import CATEGORIES, require_category
from fdic_client.limits import MAX_BOOK_BYTES, MAX_BOOK_CELLS, require_size
from fdic_client.own_files.building import build_book
from fdic_client.own_files.mapping import FIGURES, ColumnMapping, Role
from fdic_client.own_files.roles import Guess, guess_roles
from fdic_client.own_files.shapes import (
    PERIOD,
    arrange,
    books_in,
    choose_book,
    guess_shape,
    loan_type_column,
)
from fdic_client.own_files.templates import is_template
from fdic_client.store import Upload
from fdic_client.store.encoding import decode_book
from fdic_client.tables import RawTable, Source, read_tables, source_name
from fdic_client.tables.numbers import Mark
from fdic_client.tables.sources import source_size

_MARKS: dict[str | None, Mark] = {"point": ".", "comma": ","}
_ANSWERS = {
    "layout": "long",
    "only": "COLUMN=VALUE",
    "states": "BEST,...,WORST",
    "balances": "amounts, fractions or percent",
    "noncurrent": "STATE",
    "sheet": "NAME",
    "buckets": "nested or separate",
    "flows": "per-period, year-to-date or cumulative",
    "charge_off_scale": "NUMBER",
    "jumps": "left-out or ordinary",
    "period_length": "month, quarter, half-year or year",
    "decimal": "point or comma",
    "dates": "day-first or month-first",
    "dash": "zero or missing",
}


@dataclass
class Preview:
    """How far a file could be read: its ``book``, or the ``refusal`` and all that came before it.

    ``mapping`` has every guess filled in. ``books`` gives the columns and values that tell several
    books apart, ``columns`` the names that can be given a role, and ``unused`` why some have none.
    ``sheets`` are those that seem to hold a book.
    """

    table: RawTable
    mapping: ColumnMapping
    books: dict[str, list[str]] = field(default_factory=dict)
    columns: tuple[str, ...] = ()
    unused: dict[str, str] = field(default_factory=dict)
    book: Portfolio | None = None
    refusal: InputError | None = None
    sheets: tuple[str, ...] = ()

    @property
    def question(self) -> str | None:
        """The setting of the mapping that would settle the refusal, if one would."""
        return self.refusal.setting if isinstance(self.refusal, AmbiguityError) else None

    @property
    def confirmed(self) -> ColumnMapping:
        """The mapping to store. A guess that is in doubt is left open, so that the doubt stays."""
        doubted = [doubt.setting for doubt in self.book.doubts] if self.book else []
        return self.mapping.changed(**dict.fromkeys(filter(None, doubted)))

    def require_book(self) -> Portfolio:
        if self.book is not None:
            return self.book
        if setting := self.question:
            raise InputError(
                f"{str(self.refusal).removesuffix('.')}, or say which on the Data page or with "
                f"{_option(setting)}."
            )
        raise InputError(str(self.refusal))


def read_own_file(
    source: Source,
    category: str = "total",
    cert: int | None = None,
    mapping: ColumnMapping | None = None,
) -> Portfolio:
    """The book in a table of balances. ``category`` and ``cert`` pick rows where it has several.

    Where it has one, ``category`` says what type of loans it holds.
    """
    return preview(source, mapping, category=category, cert=cert).require_book()


def read_upload(upload: Upload) -> Portfolio:
    """An uploaded book, read as the analyst confirmed it."""
    if upload.options["mapping"] == "stored":
        return decode_book(upload.file.content)
    return read_own_file(upload.file, mapping=ColumnMapping.from_json(upload.options["mapping"]))


def preview(
    source: Source,
    mapping: ColumnMapping | None = None,
    *,
    category: str = "total",
    cert: int | None = None,
) -> Preview:
    """Read as much as can be read. Only a file with no table at all is refused by raising."""
    given = mapping or ColumnMapping()
    require_size(source_size(source), MAX_BOOK_BYTES, source_name(source))
    tables = read_tables(source, sheet=given.sheet, max_cells=MAX_BOOK_CELLS)
    attempts = [_attempt(table, given, category, cert) for table in tables]
    # A sheet with a fault in its figures is not passed over for a later one that happens to read.
    books = [a for a in attempts if a.book or a.books or len(a.mapping.states or ()) > 1]
    books.sort(key=_is_recognised, reverse=True)
    first = (books or attempts)[0]
    first.sheets = tuple(filter(None, (attempt.table.sheet for attempt in books)))
    if first.book and len(books) > 1:
        others = ", ".join(quoted(other.table.sheet) for other in books[1:6])
        text = f"The sheet {quoted(first.table.sheet)} was read; {others} could be chosen instead."
        if any(other.book and other.book.states == first.book.states for other in books[1:]):
            doubt = Doubt(f"{text[:-1]} ({_option('sheet')}).", "sheet")
            first.book = replace(first.book, doubts=(doubt, *first.book.doubts))
        kind = "layout" if any(doubt.setting == "sheet" for doubt in first.book.doubts) else "check"
        first.book = replace(first.book, notes=(Note(kind, text), *first.book.notes))
    return first


def _option(setting: str) -> str:
    return f"--map {setting}={_ANSWERS.get(setting, 'COLUMN')}"


def _with_option(doubt: Doubt) -> Doubt:
    text = f"{doubt.text.removesuffix('.')} ({_option(doubt.setting)})."
    return replace(doubt, text=text) if doubt.setting else doubt


def _is_recognised(attempt: Preview) -> bool:
    known_states = sum(map(bool, map(rank, attempt.mapping.states or ())))
    return known_states > 1 or attempt.mapping.period == PERIOD


def _attempt(table: RawTable, given: ColumnMapping, category: str, cert: int | None) -> Preview:
    day_first = given.dates == "day-first" if given.dates else None
    table = replace(table, decimal=_MARKS.get(given.decimal), day_first=day_first)
    found = Preview(table, given.changed(sheet=table.sheet))
    try:
        found.mapping = guess_shape(table, found.mapping)
        found.books = books_in(table, found.mapping)
        arranged = arrange(choose_book(table, found.mapping, category, cert), found.mapping)
        guess = guess_roles(arranged)
        notes = [Note("layout", text) for text in (*table.notes, *_settle_roles(guess, found))]
        guessed = [name for name, value in given if value is None]
        book = build_book(arranged, found.mapping, notes, guess.assumptions, guessed)
        found.book = replace(
            book,
            category=_loan_type(table, category),
            simulated=book.simulated or is_template(book),
            doubts=tuple(map(_with_option, book.doubts)),
        )
    except InputError as refusal:
        found.refusal = refusal
    return found


def _loan_type(table: RawTable, category: str) -> str:
    """A name that picked no rows must be a known one, since it chooses the prior."""
    if category in CATEGORIES or loan_type_column(table):
        return category
    return require_category(category, CATEGORIES, "Rollwatch")


def _settle_roles(guess: Guess, found: Preview) -> list[str]:
    """Fill in the roles that the analyst left open, and return what a reader should be told."""
    given = found.mapping
    taken = {*(given.states or ()), *given.figures.values(), *dict(given.reported).values()}

    def free(role: Role) -> list[str]:
        return [column for column in guess.having(role) if column not in taken]

    guessed = {"states": free("state")} | {name: next(iter(free(name)), "") for name in FIGURES}
    left_open = {name: value for name, value in guessed.items() if getattr(given, name) is None}
    reported = {item: column for item, column in guess.reported.items() if column not in taken}
    reported |= dict(given.reported)
    mapping = found.mapping = given.changed(**left_open, reported=tuple(reported.items()))
    used = {*(mapping.states or ()), *mapping.figures.values(), *reported.values()}
    found.columns = tuple(guess.roles)
    found.unused = {
        column: guess.reasons.get(column, "the analyst left it out")
        for column in guess.roles
        if column not in used
    }
    for doubt in guess.doubts:
        if doubt.setting in left_open:
            raise doubt
    is_as_guessed = mapping.states == tuple(guess.having("state"))
    unused = [f"{quoted(column)} is not used: {why}." for column, why in found.unused.items()]
    return [*(guess.notes if is_as_guessed else []), *unused]
