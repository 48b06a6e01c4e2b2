"""Lines from columns that are arrays, without a Python object for each line; and numbers back.

A line is a row of fields, and a field is a piece of text for every row.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from su3cg.digits import to_int, to_text
from su3cg.engine import roots, wide
from su3cg.engine.columns import Columns, Labels, Values
from su3cg.engine.wide import Array, pick
from su3cg.text.plain import Form, Texts

try:
    import orjson
except ImportError:  # it has no wheel for some platforms
    orjson = None  # type: ignore[assignment]


class _Field(NamedTuple):
    """Each text begins an item of `cells`, and what follows it there is rubbish."""

    cells: Array
    sizes: Any


_latest: tuple[Values | None, str, _Field | None] = None, "", None
"""The last digits that were made: the cache and the output ask for the same in turn."""


def lines(columns: Columns, labels: Texts, form: Form) -> str:
    values = columns.values
    fields = list(map(_label_field, columns.labels, labels))
    if form.after_exact is not None:
        (before, between, after), end = form.root, form.after_exact
        whole = (values.denominators == 1) & (values.numerators <= 1)
        kind = wide.places(values.signs + 3 * whole.astype(np.int8) + 1)
        fields.append(_chosen(["-" + before, "", before, "-1", "0", "1"], kind))
        fields.append(_fractions(values, between, whole))
        fields.append(_chosen([after + end] * 3 + [end] * 3, kind if whole.any() else None))
    if form.after_decimal is not None:
        fields += [_decimals(values, form), _chosen([form.after_decimal], None)]
    return _joined(fields, columns.size)


def _chosen(texts: Iterable[str], codes: Array | None) -> _Field:
    sizes = list(map(len, texts := list(texts)))
    cells = np.array(texts, dtype=f"S{(max(sizes) | 7) + 1}")  # whole words are copied quickest
    if codes is None:
        return _Field(cells[:1], sizes[0])
    return _Field(cells[codes], np.array(sizes, dtype=np.intp)[codes])


def _label_field(labels: Labels, text: Callable[[Any], str]) -> _Field:
    keys, codes = roots.compact(labels)
    return _chosen(map(text, keys), codes if codes is None else wide.places(codes))


def _windows(data: Any, width: int) -> Array:
    """The `width` bytes from every position on."""
    return np.ndarray(len(data) - width + 1, f"V{width}", data, 0, (1,))


def _joined(fields: Sequence[_Field], count: int) -> str:
    """Each line is made in a slot of its own, where each field covers the rubbish of the last."""
    width = sum(cells.itemsize for cells, _ in fields)
    slots, begins = np.empty(count * width, dtype=np.uint8), np.arange(count, dtype=np.intp) * width
    at = begins.copy()
    for cells, sizes in fields:
        _windows(slots, cells.itemsize)[at] = cells.view(f"V{cells.itemsize}")
        at += sizes
    sizes = at - begins
    places = sizes.cumsum() - sizes
    text = np.empty(places[-1] + sizes[-1], dtype=np.uint8)
    # Copies of one length cover the two ends, and so all, of the lines up to twice as long.
    while True:
        least = int(sizes.min())
        source, target, rest = _windows(slots, least), _windows(text, least), sizes - least
        target[places] = source[begins]
        target[places + rest] = source[begins + rest]
        if not (longer := rest > least).any():
            return str(text.data, "ascii")
        begins, places, sizes = begins[longer], places[longer], sizes[longer]


def _commas(data: bytes | bytearray) -> Array:
    return np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == ord(","))


def _cut(data: Any, ends: Array, rows: Array, replaced: Array) -> _Field:
    """The texts between these ends, for the rows that are true.

    Those past the number of rows take the places `replaced`.
    """
    starts = np.zeros_like(ends)
    starts[1:] = ends[:-1] + 1
    for places in starts, ends:
        places[replaced] = places[len(rows) :]
    sizes = (ends - starts)[: len(rows)] * rows
    width = max(1, int(sizes.max()))
    return _Field(_windows(data + bytes(width), width)[starts[: len(rows)]], sizes)


def _dumped(numbers: Array) -> bytes:
    """Each followed by a comma. orjson writes numbers many times faster than Python does."""
    if orjson is None:
        return repr(numbers.tolist())[1:-1].replace(" ", "").encode() + b","
    return orjson.dumps(numbers, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1] + b","


def _fractions(values: Values, between: str, blank: Array) -> _Field:
    global _latest
    known, spelling, field = _latest
    if field is None or known is not values or spelling != between:
        data = _dumped(np.stack(values[1:3], axis=1).ravel())
        if len(far := np.flatnonzero(values.denominators == 0)):
            large = tuple(values.large[:, values.numerators[far]].T.ravel().tolist())
            try:
                data += b"%d," * len(large) % large
            except ValueError:  # more digits than Python converts
                data += ",".join([*map(to_text, large), ""]).encode()
        commas, text = _commas(data), bytearray(data)
        np.frombuffer(text, dtype=np.uint8)[commas[::2]] = ord("/")
        if between != "/":
            commas = _commas(text := text.replace(b"/", between.encode())).repeat(2)
        field = _cut(text, commas[1::2], ~blank, far)
        _latest = values, between, field
    return field


def _decimal_texts(values: Values, form: Form) -> tuple[bytes, Array]:
    """Each followed by a comma; then those that replace the ones in some places, and the places."""
    data, odd = b"", np.empty(0, dtype=np.intp)
    if form.digits is None:
        doubles = roots.floats(values)
        # Where Python writes an exponent, orjson and the formats have spellings of their own.
        data, size = _dumped(doubles), np.abs(doubles)
        [odd] = (((size < 1e-4) & (values.signs != 0)) | (size >= 1e16)).nonzero()
        values = values.at(odd)
    return data + ",".join([*form.decimals(values), ""]).encode(), odd


def _decimals(values: Values, form: Form) -> _Field:
    data, odd = _decimal_texts(values, form)
    return _cut(data, _commas(data), np.ones(len(values.signs), dtype=bool), odd)


def extended(text: str, prefix: str, values: Values, form: Form) -> str:
    data = text.encode()
    ends = np.flatnonzero(np.frombuffer(data, dtype=np.uint8) == ord("\n"))
    middles = _cut(data, ends, np.ones(len(ends), dtype=bool), ends[:0])
    start, comma, end = (_chosen([x], None) for x in (prefix, ",", "\n"))
    return _joined([start, middles, comma, _decimals(values, form), end], len(ends))


def read_integers(data: bytes, starts: Array, ends: Array) -> Array:
    """The numbers whose digits lie between these places. Eight bytes must precede the first."""
    sizes = ends - starts
    windows = _windows(data, 8).view("<u8")
    masks = np.array([2**64 - 256 ** (8 - size) for size in range(9)], dtype=np.uint64)
    numbers = np.zeros(len(sizes), dtype=np.int64)
    for skip in range(0, min(18, int(sizes.max())), 8):
        # Eight digits at once: neighbours join into pairs, pairs into fours, and fours into one.
        word = windows[np.maximum(ends - skip - 8, 0)] & pick(masks, np.clip(sizes - skip, 0, 8))
        for mask, shift in (0x0F0F0F0F0F0F0F0F, 8), (0x00FF00FF00FF00FF, 16), (0xFFFF0000FFFF, 32):
            word &= np.uint64(mask)
            word = word * np.uint64((10 ** (shift // 8) << shift) + 1) >> np.uint64(shift)
        numbers += np.where(sizes > 18, 0, word.view(np.int64)) * np.int64(10**skip)
    if len(far := np.flatnonzero(sizes > 18)):
        numbers, text = numbers.astype(object), data.decode()
        parts = map(text.__getitem__, map(slice, starts[far].tolist(), ends[far].tolist()))
        numbers[far] = list(map(int if sizes.max() < 600 else to_int, parts))
    return numbers
