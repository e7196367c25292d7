"""Tapes and their moves, written short."""

from pathlib import Path

from estimation.tape.coverage import Coverage
from fdic_client.tapes import Corrections, read_tape
from tests.fdic_client.tapes.sample import lines

INPUTS = Path(__file__).parents[2] / "inputs" / "tapes"
MONTHS = [f"2024-{month:02}-28" for month in range(1, 13)]
YEARS = list(range(2018, 2030))
_SHORT = {
    "current": "0",
    "past_due_30_59": "30",
    "past_due_60_89": "60",
    "past_due_90": "90",
    "charged_off": "lost",
    "Late (31-120 days)": "late",
    "Cover above 1.5": "high",
    "Cover 1 to 1.5": "thin",
    "Cover 0 to 1": "short",
    "Cover below 0": "negative",
}


def panel(headings, *histories, dates=MONTHS):
    """A loan for each history, whose rows' other cells stand between spaces."""
    rows = (
        f"L{loan},{date},{cells}"
        for loan, history in enumerate(histories)
        for date, cells in zip(dates, history.split(" "), strict=False)
    )
    return lines("|".join([headings, *rows]))


def read(source, **corrections):
    return read_tape(source, Corrections(**corrections))


def moves(reading):
    """Like "0>0 4, 0>30 1", in the order of the states."""
    counts = reading.counts
    table = counts.counts if isinstance(counts, Coverage) else counts.counts()
    cells = table.rename(index=_SHORT, columns=_SHORT).stack()
    return ", ".join(f"{start}>{end} {n:g}" for (start, end), n in cells[cells > 0].items())


def assert_doubts(reading, *causes):
    """One doubt for each cause, which it quotes."""
    texts = [doubt.text for doubt in reading.doubts]
    assert len(texts) == len(causes), texts
    assert all(cause in text for cause, text in zip(causes, texts, strict=True)), texts
