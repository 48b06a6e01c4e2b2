"""Lines of labels and roots from whole arrays, without a Python object for each line.

Each line is laid out in fields of fixed width, padded with zero bytes that are then deleted.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from su3cg.digits import to_text
from su3cg.engine.wide import Array, Roots

_GROUP = 10_000


@cache
def _groups() -> Array:
    """Four digits for each number below _GROUP: without leading zeros, and then with them."""
    numbers, places = np.arange(_GROUP)[:, None], np.array([1000, 100, 10, 1])
    digits = (numbers // places % 10 + ord("0")).astype(np.uint8)
    return np.concatenate([digits * (numbers >= places), digits]).view("S4").ravel()


def _decimal(numbers: Array) -> list[Array]:
    """Fields with the digits of non-negative machine integers. Zero has none."""
    fields, count = [], (len(str(numbers.max())) + 3) // 4
    for _ in range(count - 1):
        rest = numbers // _GROUP
        # A number with more digits to come is at least _GROUP, and so is its place in the table.
        fields.append(_groups().take(np.minimum(numbers, numbers - (rest - 1) * _GROUP)))
        numbers = rest
    fields.append(_groups().take(numbers))
    return fields[::-1]


def _joined(fields: Sequence[Array | bytes], keep: Array) -> str:
    """Fields that are the same in every line are given as bytes."""
    parts = [field if isinstance(field, bytes) else bytes(field.itemsize) for field in fields]
    padded = bytearray().join(parts) * len(keep)
    width, offset = sum(map(len, parts)), 0
    for field, part in zip(fields, parts, strict=True):
        if not isinstance(field, bytes):
            kind = (
                f"u{len(part)}" if len(part) in (1, 2, 4, 8) else f"V{len(part)}"
            )  # copied the quickest
            np.ndarray(len(keep), kind, padded, offset, (width,))[:] = field.view(kind)
        offset += len(part)
    np.ndarray((len(keep), width), np.uint8, padded)[np.flatnonzero(~keep)] = 0
    return padded.translate(None, b"\0").decode("ascii")


def lines(labels: Sequence[Array | bytes], roots: Roots, zeros: bool = False) -> str:
    """For each root its labels, which end in a comma, and its exact column."""
    tops, bottoms = roots.numerators, roots.denominators
    large, is_whole = len(roots.large_numerators) > 0, bottoms == 1
    is_zero = is_whole & (tops == 0)
    slash = np.where(bottoms == 0, b"%s/%s", b"/") if large else b"/"
    minus = roots.negative * np.uint8(ord("-"))
    fields = [*labels, minus, b"sqrt(", *_decimal(tops), slash, *_decimal(bottoms), b")\n"]
    text = _joined(fields, ~is_zero | zeros)
    if large:
        numbers = (
            np.stack([roots.large_numerators, roots.large_denominators], axis=1).ravel().tolist()
        )
        try:
            text %= tuple(numbers)
        except ValueError:  # more digits than Python converts
            text %= tuple(map(to_text, numbers))
    if zeros and is_zero.any():
        text = text.replace("-sqrt(/1)", "0").replace("sqrt(/1)", "0")
    return text.replace("sqrt(1/1)", "1") if (is_whole & ~is_zero).any() else text
