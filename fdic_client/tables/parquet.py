"""The cells of a Parquet file."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from estimation.errors import InputError
from fdic_client.limits import MAX_UNPACKED_BYTES, require_cells, require_size
from fdic_client.tables.grid import Keep
from fdic_client.tables.sources import Source, open_source, source_name
from fdic_client.tables.table import RawTable, as_text, unique_names


def parquet_columns(source: Source) -> tuple[str, ...]:
    with _opened(source) as file:
        return tuple(_flat_columns(file))


def parquet_table(source: Source, keep: Keep | None, max_cells: int) -> RawTable:
    name = source_name(source)
    with _opened(source) as file:
        columns = _flat_columns(file)
        wanted = [column for column in columns if keep is None or keep(column)]
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        unpacked = sum(group.total_byte_size for group in groups)
        share = len(wanted) / max(len(columns), 1)
        require_size(int(unpacked * share), MAX_UNPACKED_BYTES, f"Unpacked, {name}")
        require_cells(file.metadata.num_rows * len(wanted), max_cells, name)
        cells = file.read(wanted).replace_schema_metadata().to_pandas()
    if cells.empty and wanted:
        raise InputError(f"{name} has headings but no rows of figures below them; add the rows.")
    places = tuple(range(cells.shape[1]))
    cells.columns = unique_names([as_text(column) for column in cells.columns], places)
    return RawTable(name, cells, np.arange(len(cells)), places)


@contextmanager
def _opened(source: Source) -> Iterator[Any]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        with open_source(source) as stream:
            yield pq.ParquetFile(stream)
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError(
            f"{source_name(source)} is damaged or cut short; save or download it again."
        ) from None


def _flat_columns(file: Any) -> list[str]:
    return [field.name for field in file.schema_arrow if field.type.num_fields == 0]
