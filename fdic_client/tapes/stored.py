"""A reading as a small file of counts, which a link can pin without any loan's own rows."""

import json
from dataclasses import asdict, fields
from typing import Any

import numpy as np
import pandas as pd

from estimation.doubts import Doubt
from estimation.errors import RollwatchError, SourceError
from estimation.periods import as_named, half_years, parse_period
from estimation.tape.counts import Anomaly, TapeCounts
from estimation.tape.coverage import BANDS, Coverage
from fdic_client.store.disk import FORMAT_VERSION, require_format
from fdic_client.store.encoding import decode_book, encode, to_json
from fdic_client.tables import DataFile
from fdic_client.tapes.columns.mapping import TapeMapping
from fdic_client.tapes.reading import Reading


def to_stored(reading: Reading) -> DataFile:
    counts, mapping = reading.counts, reading.mapping
    record = {
        "format": FORMAT_VERSION,
        "columns": dict(mapping.columns),
        "layout": mapping.layout,
        "unit": mapping.unit,
        **({"shape": mapping.description} if mapping.rows or mapping.history else {}),
        "values": reading.values.to_dict("list"),
        "notes": reading.notes,
        "anomalies": [asdict(anomaly) for anomaly in counts.anomalies],
        **(
            {"firms": _firms(counts)} if isinstance(counts, Coverage) else {"loans": _loans(counts)}
        ),
    }
    return DataFile("counts.json", to_json(record))


def from_stored(file: DataFile) -> Reading:
    try:
        record = json.loads(file.content)
        require_format(record["format"], "The pinned tape")
        anomalies = tuple(Anomaly(**anomaly) for anomaly in record["anomalies"])
        if "firms" in record:
            counts: TapeCounts | Coverage = _coverage(record["firms"], anomalies)
        else:
            counts = _tape(record["loans"], anomalies)
        columns = {role: tuple(names) for role, names in record["columns"].items()}
        mapping = TapeMapping(columns, record.get("shape", record["layout"]), record["unit"])
        return Reading(counts, mapping, pd.DataFrame(record["values"]), tuple(record["notes"]))
    except RollwatchError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        raise SourceError("The pinned counts cannot be read; use the latest data.") from None


def is_same_count(one: DataFile, other: DataFile) -> bool:
    """Threads add balances in any order, so two counts of one file differ in their last digits."""
    (rest, sums), (other_rest, other_sums) = _apart(one), _apart(other)
    return rest == other_rest and np.allclose(sums, other_sums, rtol=1e-10, atol=0)


def _apart(file: DataFile) -> tuple[object, list[float]]:
    """The record with None for each fraction, and those fractions."""
    sums: list[float] = []
    return json.loads(file.content, parse_float=lambda text: sums.append(float(text))), sums


def _loans(tape: TapeCounts) -> dict[str, Any]:
    record = {field.name: getattr(tape, field.name) for field in fields(tape)}
    record["doubts"] = [(doubt.text, doubt.setting) for doubt in tape.doubts]
    # Left out when empty, so that a plain tape still matches the counts that were pinned of it.
    for name in ("default_exit", "doubts"):
        if not record[name]:
            del record[name]
    return record | {
        "periods": [str(as_named(tape.periods)[0]), len(tape.periods)],
        **({"half_yearly": True} if tape.periods_per_year == 2 else {}),
        "holdings": tape.holdings.to_dict("list"),
        "moves": tape.moves.to_dict("list"),
        "anomalies": (),
    }


def _tape(record: dict[str, Any], anomalies: tuple[Anomaly, ...]) -> TapeCounts:
    first, length = record["periods"]
    start = pd.PeriodIndex([parse_period(first)])
    start = half_years(start) if record.pop("half_yearly", False) else start
    rebuilt = {
        "periods": pd.period_range(start[0], periods=length, name="period"),
        "anomalies": anomalies,
        "doubts": tuple(Doubt(*doubt) for doubt in record.get("doubts", ())),
        **{name: pd.DataFrame(record[name]) for name in ("holdings", "moves")},
        **{name: tuple(record[name]) for name in ("live", "exits", "notes")},
    }
    return TapeCounts(**record | rebuilt)


def _firms(coverage: Coverage) -> dict[str, Any]:
    return {
        "book": encode(coverage.book)[1].decode(),
        "counts": coverage.counts.to_numpy().tolist(),
        "amounts": coverage.amounts.to_numpy().tolist(),
        "firms": coverage.firms,
    }


def _coverage(record: dict[str, Any], anomalies: tuple[Anomaly, ...]) -> Coverage:
    counts, amounts = (pd.DataFrame(record[name], BANDS, BANDS) for name in ("counts", "amounts"))
    return Coverage(
        decode_book(record["book"].encode()), counts, amounts, record["firms"], anomalies
    )
