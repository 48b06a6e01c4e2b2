"""Columns for Python: as a structured array, or as a data frame."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Iterable, Sequence
from functools import partial
from struct import pack
from typing import Any

import numpy as np

from su3cg.engine.rows import Columns, Labels, Values
from su3cg.engine.vectors import Array, index_array
from su3cg.errors import InputError, missing_extra
from su3cg.memo import Memo
from su3cg.output.result import Field, Result, columns_of


def to_numpy(fields: Sequence[Field], parts: Iterable[Columns]) -> Array:
    kinds = [
        (name, np.float64 if kind == "spin" else np.int64) for name, kind in columns_of(fields)
    ]
    held = deque((list(map(_narrowed, x.labels)), x.values.doubles()) for x in parts if x.size)
    array = np.empty(sum(len(x) for _, x in held), dtype=[*kinds, ("float", np.float64)])
    # In this view, all the cells of a field are one item, which is copied in one step.
    whole = [(str(i), f"V{8 * len(field.columns)}") for i, field in enumerate(fields)]
    by_field, start = array.view([*whole, ("float", np.float64)]), 0
    packed = [Memo(partial(_packed_cells, field)).__getitem__ for field in fields]
    while held:
        labels, floats = held.popleft()
        rows = by_field[start : (start := start + len(floats))]
        rows["float"] = floats
        for (name, kind), cells, (keys, codes) in zip(whole, packed, labels, strict=True):
            if kind != "V0":
                items = np.frombuffer(b"".join(map(cells, keys)), dtype=kind)
                rows[name] = items[0] if codes is None else items.take(codes)
    return array


def _narrowed(label: Labels) -> tuple[Sequence[Any], Array | None]:
    """Return a label's keys, and its codes in the fewest bytes, to wait for all other rows."""
    keys, codes = label.compact()
    return keys, None if codes is None else index_array(codes).astype(np.min_scalar_type(len(keys)))


def _packed_cells(field: Field, key: Any) -> bytes:
    """Return the cells of a label as they are in a row of the array."""
    is_spin = [kind == "spin" for _, kind in field.columns]
    cells = (x / 2 if halved else x for x, halved in zip(field.cells(key), is_spin, strict=True))
    return pack("=" + "".join(["d" if x else "q" for x in is_spin]), *cells)


def zeros(shape: Sequence[int], dtype: Any) -> Array:
    """Return an array of zeros, or refuse a shape that NumPy cannot describe."""
    try:
        return np.zeros(shape, dtype=dtype)
    except ValueError:
        raise InputError(
            f"no NumPy array can have the shape {tuple(shape)}, since the product of its non-zero "
            "lengths is too large; choose smaller irreps"
        ) from None


def numbers_of(elements: Columns) -> Array:
    """Return the doubles of a matrix's elements, complex if a third label marks imaginary ones."""
    return doubles_of(elements.values, *(flags for _, flags in elements.labels[2:]))


def doubles_of(values: Values, imaginary: Any = None) -> Array:
    """Return some values as doubles. With flags they are complex, and i multiplies the flagged."""
    doubles: Array = np.asarray(values.doubles(), dtype=np.float64)
    if imaginary is None:
        return doubles
    return np.where(index_array(imaginary), doubles * 1j + 0, doubles)  # No zero is negative.


def index_type(shape: tuple[int, int], size: int) -> Any:
    """Return the type for a sparse matrix's indices: some of SciPy's solvers take only 32 bits."""
    return np.int32 if max(*shape, size) < 2**31 else np.int64


def to_pandas(result: Result) -> Any:
    """Return a data frame with the columns of a result's CSV."""
    try:
        import pandas
    except ImportError:
        raise missing_extra("pandas", "pandas", "to_pandas()") from None
    parts = list(result.columns("both"))
    # The fields of text come last. An array of numbers cannot hold them.
    fields = [x for x in result.fields if all(column.kind != "text" for column in x.columns)]
    numbers = (Columns(part.labels[: len(fields)], part.values) for part in parts)
    frame = pandas.DataFrame(to_numpy(fields, numbers))
    texts: dict[str, list[str]] = {}
    for position, (columns, cells, _) in enumerate(result.fields[len(fields) :], len(fields)):
        rows = [row for part in parts for row in part.for_each_row(position, cells)]
        texts |= {name: [row[i] for row in rows] for i, (name, _) in enumerate(columns)}
    texts["exact"] = [text for part in parts for text in part.values.texts()]
    flags: list[bool] = [
        x for part in parts if result.imaginary for x in part.for_each_row(-1, bool)
    ]
    for row in np.flatnonzero(flags):
        texts["exact"][row] = re.sub("^(-?)", r"\1I*", texts["exact"][row])
    for name, column in texts.items():
        frame.insert(len(frame.columns) - 1, name, pandas.Series(column, dtype=str))
    if result.imaginary:
        floats = frame.pop("float")
        frame["real"], frame["imag"] = np.where(flags, 0.0, floats), np.where(flags, floats, 0.0)
    return frame
