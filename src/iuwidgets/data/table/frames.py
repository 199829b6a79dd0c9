"""The rows of a DataFrame or a Parquet file."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ...errors import InputError
from ..files.archives import guarded
from ..limits import check_cells, check_shape, check_unpacked
from .sheet_reader import as_text


def frame_rows(frame: Any) -> Iterator[list[str]]:
    """The header and rows of a DataFrame or Series, with its index if that says anything."""
    import pandas as pd

    frame = pd.DataFrame(frame)
    check_shape(*frame.shape)
    numbered = list(frame.columns) == list(range(frame.shape[1])) and frame.shape[1] < 6
    levels = map(frame.index.get_level_values, range(frame.index.nlevels))
    index = [
        pd.Series(each) for each in levels if each.name is not None or each.dtype.kind not in "iu"
    ]
    columns = index + [column.rename(None if numbered else name) for name, column in frame.items()]
    yield [as_text(column.name) for column in columns]
    for start in range(0, len(frame), 50_000):
        block = [_texts(column.iloc[start : start + 50_000]) for column in columns]
        yield from map(list, zip(*block, strict=True))


def parquet_rows(content: bytes) -> Iterator[list[str]]:
    try:
        import pyarrow as pa
        import pyarrow.parquet as pq
    except ImportError:
        raise InputError("Parquet files need the pyarrow package: pip install pyarrow") from None
    with guarded("The Parquet file is damaged or cut short. Save it again."):
        file = pq.ParquetFile(pa.BufferReader(content))
        about = file.metadata
        check_shape(about.num_rows, about.num_columns)
        check_cells(about.num_rows * about.num_columns)
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        check_unpacked(sum(group.total_byte_size for group in groups))
        names = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        # A text that many rows share stays one text.
        chunks = [group.column(i) for group in groups for i in range(about.num_columns)]
        shared = {chunk.path_in_schema for chunk in chunks if chunk.has_dictionary_page}
        file = pq.ParquetFile(pa.BufferReader(content), read_dictionary=shared & set(names))
        yield names
        for batch in file.iter_batches(2000, columns=names, use_threads=False):
            block = [_texts(column.to_pandas()) for column in batch.columns]
            yield from map(list, zip(*block, strict=True))


def _texts(column: Any) -> list[str]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "M":
        return list(np.datetime_as_string(column.to_numpy(), unit="us").tolist())
    return [as_text(cell)[:500] for cell in column.astype(object).where(column.notna(), None)]
