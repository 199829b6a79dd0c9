"""The rows of a DataFrame."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..limits import check_shape
from .column import as_text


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


def _texts(column: Any) -> list[str]:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind == "M":
        return list(np.datetime_as_string(column.to_numpy(), unit="us").tolist())
    return [as_text(cell) for cell in column.astype(object).where(column.notna(), None)]
