"""Columns for Python: as a structured array, or as a data frame."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from su3cg.engine.columns import Columns, Memo
from su3cg.engine.indexing import Array, machine
from su3cg.errors import missing_extra
from su3cg.output.fields import Field, columns_of


def to_numpy(fields: Sequence[Field], parts: Iterable[Columns]) -> Array:
    kinds = [
        (name, np.float64 if kind == "spin" else np.int64) for name, kind in columns_of(fields)
    ]
    held = [(x.labels, x.values.doubles()) for x in parts if x.size]
    array = np.empty(sum(len(x) for _, x in held), dtype=[*kinds, ("float", np.float64)])
    cells, start = [Memo(field.cells).__getitem__ for field in fields], 0
    for labels, floats in held:
        rows = array[start : (start := start + len(floats))]
        rows["float"] = floats
        for field, cells_of, label in zip(fields, cells, labels, strict=True):
            keys, codes = label.compact()
            table = machine(list(map(cells_of, keys))).T
            for (name, kind), numbers in zip(field.columns, table, strict=True):
                numbers = numbers / 2 if kind == "spin" else numbers
                rows[name] = numbers[0] if codes is None else numbers[machine(codes)]
    return array


def index_type(shape: tuple[int, int], size: int) -> Any:
    """Return the type for a sparse matrix's indices: some of SciPy's solvers take only 32 bits."""
    return np.int32 if max(*shape, size) < 2**31 else np.int64


def to_pandas(fields: Sequence[Field], parts: Iterable[Columns]) -> Any:
    try:
        import pandas
    except ImportError:
        raise missing_extra("pandas", "pandas", "to_pandas()") from None
    parts = list(parts)
    frame = pandas.DataFrame(to_numpy(fields, parts))
    exact = [text for x in parts for text in x.values.texts()]
    frame.insert(len(frame.columns) - 1, "exact", pandas.Series(exact, dtype=str))
    return frame
