"""Lines from columns that are arrays, without a Python object for each line; and numbers back.

A line is a row of fields, and a field is a piece of text for every row.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise, repeat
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
    """Each text ends an item of `cells`, and what precedes it there is rubbish."""

    cells: Array
    sizes: Any
    rows: Array | None = None  # or all


_latest: tuple[Values | None, list[list[_Field]]] = None, []
"""The last digits that were made: the cache and the output ask for the same in turn."""

_FOUR_DIGITS = np.stack([*np.indices((10,) * 4, dtype=np.uint8) + 48], -1).view(np.uint32).ravel()
_DIGITS_OF_TWOS = wide.machine([len(str(2**power)) for power in range(63)])
_NEXT_TEN = wide.machine([min(10 ** int(size), wide.LIMIT) for size in _DIGITS_OF_TWOS])


def lines(columns: Columns, labels: Texts, form: Form) -> str:
    global _latest
    values = columns.values
    fields = list(map(_label_field, columns.labels, labels))
    if form.after_exact is not None:
        rooted = (values.denominators != 1) | (values.numerators > 1)
        known, digits = _latest
        if known is not values:
            _latest = values, (digits := _fractions(values, rooted))
        before, between, after = (_constant(text, rooted) for text in form.root)
        fields += [_constant("-", values.signs < 0), before, *digits[0], between, *digits[1]]
        fields += [after, _constant(form.after_exact)]
    if form.after_decimal is not None:
        fields += [*_decimals(values, form), _constant(form.after_decimal)]
    return _joined(fields, columns.size)


def _constant(text: str, shown: Array | bool = True) -> _Field:
    cells = np.frombuffer((text or " ").encode(), f"V{len(text) or 1}")
    return _Field(cells, shown if len(text) == 1 else shown * np.intp(len(text)))


def _spelled(texts: Iterable[str], rows: Any = None) -> _Field:
    """A text for each of these rows."""
    sizes = list(map(len, texts := list(texts)))
    width = (max(sizes, default=0) | 7) + 1  # whole words are taken quickest
    cells = np.frombuffer("".join(map(str.rjust, texts, repeat(width))).encode(), f"V{width}")
    return _Field(cells, np.array(sizes, dtype=np.intp), rows)


def _label_field(labels: Labels, text: Callable[[Any], str]) -> _Field:
    keys, codes = roots.compact(labels)
    if codes is None:
        return _constant(text(keys[0]))
    (cells, sizes, _), codes = _spelled(map(text, keys)), wide.places(codes)
    return _Field(cells.take(codes), sizes.take(codes))


def _windows(data: Any, width: int, start: int = 0) -> Array:
    """The `width` bytes from every position on."""
    return np.ndarray(len(data) - start - width + 1, f"V{width}", data, start, (1,))


def _joined(fields: Sequence[_Field], count: int) -> str:
    """A line is made from its end in a slot of its own: each field covers the last's rubbish."""
    width = sum(field.cells.itemsize for field in fields)
    slots = np.empty((count + 1) * width, dtype=np.uint8)
    ends = np.arange(width, len(slots), width, dtype=np.intp)
    begins = ends.copy()  # counted from the second slot, as the windows are
    for cells, sizes, rows in reversed(fields):
        ending = _windows(slots, cells.itemsize, width - cells.itemsize)
        if rows is None:
            ending[begins] = cells
            begins -= sizes
        else:
            ending[begins[rows]] = cells
            begins[rows] -= sizes
    sizes = ends - begins
    places = sizes.cumsum() - sizes
    text = np.empty(places[-1] + sizes[-1], dtype=np.uint8)
    # Copies of one length cover the two ends, and so all, of the lines up to twice as long.
    while len(sizes):
        least = min(int(sizes[len(sizes) // 2] + sizes.max()) // 3, int(sizes[len(sizes) // 2]))
        least = max(least, int(sizes.min()))
        source, target = _windows(slots, least, width), _windows(text, least)
        fits = (sizes >= least) & (sizes <= 2 * least)
        here, there, rest = begins[fits], places[fits], sizes[fits] - least
        target[there] = source[here]
        target[there + rest] = source[here + rest]
        [left] = (~fits).nonzero()
        begins, places, sizes = begins[left], places[left], sizes[left]
    return str(text.data, "ascii")


def _digits(numbers: Array) -> _Field:
    """Of numbers that are not negative, in one limb or in the standard form."""
    if wide.is_wide(numbers):
        try:
            return _spelled(map(str, numbers[0].tolist()))
        except ValueError:  # more digits than Python converts
            return _spelled(map(to_text, numbers[0].tolist()))
    first, after = numbers[0], 12 * (len(numbers) - 1)
    for limb in numbers[1:]:
        empty = first == 0
        first, after = first + empty * limb, after - 12 * empty
    twos = wide.places(((first | 1).astype(np.float64).view(np.int64) >> 52) - 1023)  # exponents
    sizes = wide.places(_DIGITS_OF_TWOS.take(twos) + (first >= _NEXT_TEN.take(twos)) + after)
    cells = np.empty((len(first), (sizes.max() + 3) // 4), dtype=np.uint32)
    lower, rest = list(numbers), first
    for i, column in enumerate(cells.T[::-1]):
        limb = lower.pop() if i % 3 == 0 and lower else rest
        rest = limb // 10_000
        column[:] = _FOUR_DIGITS.take(wide.places(limb - rest * 10_000))
    return _Field(cells.view(f"V{4 * cells.shape[1]}").ravel(), sizes)


def _fractions(values: Values, rooted: Array) -> list[list[_Field]]:
    """The numerators and the denominators. Without a root there is a numerator alone."""
    near = values.denominators != 0
    found, [far] = [], (~near).nonzero()
    for i, shown in enumerate((near, near & rooted)):
        cells, sizes, _ = _digits(values[i + 1][None])
        found.append([_Field(cells, sizes * shown)])
        if len(far):
            large = pick(values.large[:, i], values.numerators[far], 1)
            found[i].append(_digits(large)._replace(rows=far))
    return found


def _doubles(values: Values) -> tuple[bytes, Array]:
    """Their texts between commas, and the rows that Python spells otherwise, with an exponent."""
    doubles = roots.floats(values)
    size = np.abs(doubles)
    [odd] = (((size < 1e-4) & (values.signs != 0)) | (size >= 1e16)).nonzero()
    # orjson writes doubles twenty times faster than Python does.
    return orjson.dumps(doubles, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1], odd


def _decimals(values: Values, form: Form) -> list[_Field]:
    if form.digits is not None or orjson is None:
        return [_spelled(form.decimals(values))]
    data, odd = _doubles(values)
    ends = np.flatnonzero(np.frombuffer(data + b",", dtype=np.uint8) == ord(","))
    sizes = ends.copy()
    sizes[1:] -= ends[:-1] + 1
    width, sizes[odd] = int(sizes.max()), 0
    field = _Field(_windows(bytes(width) + data, width)[ends], sizes)
    return [field, _spelled(form.decimals(values.at(odd)), odd)]


def decimal_texts(values: Values, form: Form) -> list[bytes]:
    """`form.decimals`, encoded."""
    if form.digits is not None or orjson is None:
        return list(map(str.encode, form.decimals(values)))
    data, odd = _doubles(values)
    texts = data.split(b",")
    for row, text in zip(odd.tolist(), form.decimals(values.at(odd)), strict=True):
        texts[row] = text.encode()
    return texts


def read_integers(data: bytes, starts: Array, ends: Array) -> Array:
    """Numbers of at most 18 digits between these places. Eight bytes must precede the first."""
    sizes = ends - starts
    windows = _windows(data, 8).view("<u8")
    masks = np.array([2**64 - 256 ** (8 - size) for size in range(9)], dtype=np.uint64)
    numbers = np.zeros(len(sizes), dtype=np.int64)
    for skip in range(0, int(sizes.max()), 8):
        # Eight digits at once: neighbours join into pairs, pairs into fours, and fours into one.
        word = windows[np.maximum(ends - skip - 8, 0)] & pick(masks, np.clip(sizes - skip, 0, 8))
        for mask, shift in (0x0F0F0F0F0F0F0F0F, 8), (0x00FF00FF00FF00FF, 16), (0xFFFF0000FFFF, 32):
            word &= np.uint64(mask)
            word = word * np.uint64((10 ** (shift // 8) << shift) + 1) >> np.uint64(shift)
        numbers += word.view(np.int64) * np.int64(10**skip)
    return numbers


def read_values(data: bytes, signs: Array, starts: Array, ends: Array) -> Values:
    """The places have a row for the numerators and one for the denominators."""
    far = (ends - starts).max(axis=0) > 18
    short = read_integers(data, np.where(far, ends, starts).ravel(), ends.ravel())
    tops, bottoms = short.reshape(2, -1)
    if not (far | (tops != 0) & (bottoms != 0)).all():
        raise ValueError("a root lacks a number")
    if not len(rows := np.flatnonzero(far)):
        return Values(signs, tops, bottoms)
    tops[rows] = wide.counting(len(rows))
    starts, ends = starts[:, rows].ravel(), ends[:, rows].ravel()
    if (longest := int((ends - starts).max())) < 100:
        edges = [np.maximum(starts, ends - 12 * i) for i in range((longest + 11) // 12, -1, -1)]
        large = wide.machine([read_integers(data, *pair) for pair in pairwise(edges)])
    else:
        parts = map(data.decode().__getitem__, map(slice, starts.tolist(), ends.tolist()))
        large = np.array([list(map(to_int, parts))], dtype=object)
    return Values(signs, tops, bottoms, large.reshape(len(large), 2, -1))
