"""``rollwatch preview``, and the ``--map`` option of every command that reads a book."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from dashboard.blocks import Table
    from estimation import Portfolio
    from fdic_client.reading import BookFile

MapOption = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="SETTING=VALUE",
        help="Correct how your own file is read, as in decimal=comma, states=Pass,Watch,Loss or "
        "charge_offs=Write-offs. Repeatable; 'rollwatch preview' shows the guesses.",
    ),
]


def read_book(
    file: Path, category: str, cert: int | None, corrections: list[str] | None
) -> "Portfolio":
    return book_file(file, cert, corrections).book(category)


def book_file(file: Path, cert: int | None, corrections: list[str] | None) -> "BookFile":
    from fdic_client.own_files import ColumnMapping
    from fdic_client.reading import BookFile

    return BookFile(file, cert, ColumnMapping.from_options(corrections) if corrections else None)


def command(
    file: Annotated[Path, typer.Argument(help="Your own table, or a publisher's file.")],
    cert: Annotated[int | None, typer.Option(help="The bank's certificate number.")] = None,
    category: Annotated[str, typer.Option(help="The loan type.")] = "total",
    corrections: MapOption = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the book as plain CSV.")] = False,
) -> None:
    """Show how a file is read: its mapping, its notes and its latest figures."""
    from dashboard.cli.output import print_doubts
    from dashboard.exports.tables import frame_csv
    from dashboard.views.data.book import figures_table
    from dashboard.views.data.notes import period_runs
    from dashboard.views.data.reading import reading_sentence, roles_table
    from fdic_client.own_files import ColumnMapping, preview
    from fdic_client.reading import published_kind

    if not as_csv and published_kind(file) is None:
        mapping = ColumnMapping.from_options(corrections or [])
        found = preview(file, mapping, category=category, cert=cert)
        if found.columns:
            _print_table(roles_table(found))
        book = found.require_book()
    else:
        book = read_book(file, category, cert, corrections)
    print_doubts(book.doubts)
    if as_csv:
        frame = book.to_frame().astype({"period": str})
        print(frame_csv(frame.assign(Data="simulated") if book.simulated else frame), end="")
        return
    print(f"{'SIMULATED DATA. ' if book.simulated else ''}{reading_sentence(book)}\n")
    _print_table(figures_table(book), most_rows=8)
    for note in book.notes:
        print(f"Note: {note.text}" + (f" ({period_runs(note.periods)})" if note.periods else ""))


def _print_table(table: "Table", most_rows: int | None = None) -> None:
    rows = table.flat.iloc[:most_rows]
    columns = [[name, *map(table.format_of(name), rows[name])] for name in rows]
    aligners = [str.rjust if rows[name].dtype.kind == "f" else str.ljust for name in rows]
    aligned = [
        [align(cell, max(map(len, cells))) for cell in cells]
        for align, cells in zip(aligners, columns, strict=True)
    ]
    print(*("  ".join(row).rstrip() for row in zip(*aligned, strict=True)), "", sep="\n")
