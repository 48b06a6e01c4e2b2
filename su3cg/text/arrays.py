"""Lines from columns that are arrays, without a Python object for each line; and numbers back.

A line is laid out in fields of fixed width, padded with zero bytes that are then deleted.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import numpy as np

from su3cg.digits import to_int, to_text
from su3cg.engine import roots, wide
from su3cg.engine.columns import Columns, Labels, Values
from su3cg.engine.wide import Array, pick
from su3cg.text.plain import Form, Texts

_GROUP = 10_000
_DOUBLE = 24
"""No double's shortest text is longer."""

_latest: tuple[Values | None, list[Array]] = None, []
"""The digits of the last values: the cache and the output ask for them in turn."""


def lines(columns: Columns, labels: Texts, form: Form) -> str:
    values = columns.values
    fields = list(map(_label_field, columns.labels, labels))
    if form.after_exact is not None:
        before, between, after = form.root
        whole = (values.denominators == 1) & (values.numerators <= 1)
        kind = values.signs + 3 * whole.astype(np.int8) + 1
        tops, bottoms = _digits(values, whole)
        fields += [_texts(["-" + before, "", before, "-1", "0", "1"]).take(kind), tops]
        fields += [_texts([between, ""]).take(whole.view(np.int8)), bottoms]
        fields += [_texts([after, ""]).take(whole.view(np.int8)), form.after_exact.encode()]
    if form.after_decimal is not None:
        fields += [_decimals(values, form), form.after_decimal.encode()]
    return _joined(fields, columns.size)


def _texts(texts: Iterable[str]) -> Array:
    return np.array(list(texts), dtype=bytes)


def _label_field(labels: Labels, text: Callable[[Any], str]) -> Array | bytes:
    keys, codes = labels
    if codes is None:
        return text(keys[0]).encode()
    if len(keys) > len(codes):
        present, codes = np.unique(codes, return_inverse=True)
        keys = [keys[code] for code in present.tolist()]
    return pick(_texts(map(text, keys)), codes)


def _joined(fields: Sequence[Array | bytes], count: int) -> str:
    """Fields that are the same in every line are given as bytes."""
    parts = [field if isinstance(field, bytes) else bytes(field.itemsize) for field in fields]
    padded = bytearray().join(parts) * count
    width, offset = sum(map(len, parts)), 0
    for field, size in zip(fields, map(len, parts), strict=True):
        if not isinstance(field, bytes):
            kind = f"u{size}" if size in (1, 2, 4, 8) else f"V{size}"  # copied the quickest
            np.ndarray(count, kind, padded, offset, (width,))[:] = field.view(kind)
        offset += size
    return bytes(padded).translate(None, b"\0").decode("ascii")


@cache
def _groups() -> Array:
    """Four digits for each number below _GROUP: without leading zeros, and then with them."""
    numbers, places = wide.counting(_GROUP)[:, None], wide.machine([1000, 100, 10, 1])
    digits = (numbers // places % 10 + ord("0")).astype(np.uint8)
    return np.concatenate([digits * (numbers >= places), digits]).view(np.uint32).ravel()


def _digits(values: Values, blank: Array) -> list[Array]:
    """A field of numerators and one of denominators."""
    global _latest
    known, fields = _latest
    if known is not values:
        far = np.flatnonzero(values.denominators == 0)
        blank = blank | (values.denominators == 0)
        large = (
            values.large[:, values.numerators[far]] if len(far) else np.empty((2, 0), dtype=object)
        )
        fields = [_integers(np.where(blank, 0, values[1 + i]), far, large[i]) for i in (0, 1)]
        _latest = values, fields
    return fields


def _integers(numbers: Array, far: Array, large: Array) -> Array:
    """Zero has no digits, and the large numbers go into the rows `far`."""
    count = (len(str(numbers.max())) + 3) // 4
    width = max(count, large.max(initial=0).bit_length() * 30103 // 400000 + 1)
    groups = np.zeros((len(numbers), width), dtype=np.uint32)
    for place in reversed(range(count)):
        rest = numbers // _GROUP
        # A number with more digits to come is at least _GROUP, and so is its place in the table.
        groups[:, place] = pick(_groups(), np.minimum(numbers, numbers - (rest - 1) * _GROUP))
        numbers = rest
    field = groups.view(f"S{4 * width}").ravel()
    field[far] = large if width < 150 else list(map(to_text, large))
    return field


def _decimals(values: Values, form: Form) -> Array:
    try:
        import orjson
    except ImportError:  # it has no wheel for some platforms
        return _texts(form.decimals(values))
    if form.digits is not None:
        return _texts(form.decimals(values))
    doubles = roots.floats(values)
    text = orjson.dumps(doubles, option=orjson.OPT_SERIALIZE_NUMPY)[:-1] + b"," + bytes(_DOUBLE)
    ends = np.flatnonzero(np.frombuffer(text, dtype=np.uint8) == ord(","))
    starts = np.append(0, ends[:-1]) + 1
    windows: Array = np.ndarray(len(text) - _DOUBLE, f"V{_DOUBLE}", text, 0, (1,))
    masks = np.array([b"\xff" * size for size in range(_DOUBLE + 1)], dtype=bytes)
    field: Array = windows[starts].view(np.uint64) & pick(masks, ends - starts).view(np.uint64)
    field = field.view(masks.dtype)
    # Where Python writes an exponent, orjson has a spelling of its own.
    size = np.abs(doubles)
    odd = np.flatnonzero(((size < 1e-4) & (values.signs != 0)) | (size >= 1e16))
    texts = _texts(form.decimals(values.at(odd)))
    field = field.astype(np.promote_types(field.dtype, texts.dtype), copy=False)
    field[odd] = texts
    return field


def read_integers(data: bytes, starts: Array, ends: Array) -> Array:
    """The numbers whose digits lie between these places. Eight bytes must precede the first."""
    sizes = ends - starts
    windows: Array = np.ndarray(len(data) - 7, "<u8", data, 0, (1,))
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
