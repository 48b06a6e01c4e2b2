"""Full coefficients from a sheet: each reduced one times its SU(2) coefficients, on arrays."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from math import gcd

import numpy as np

from su3cg.compute.lines import lines
from su3cg.compute.sheets import Sheet
from su3cg.digits import to_int
from su3cg.engine import wide
from su3cg.engine.series import Pair
from su3cg.engine.su2 import clebsch_square, projections
from su3cg.engine.wide import Array
from su3cg.exact import phase
from su3cg.labels.systems import System

_ROWS_AT_ONCE = 1 << 14
_MOST_STACKED = 1 << 19
_AS_COMMAS = bytes.maketrans(b"/\n", b",,")
_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)


class _Stack:
    """Small tables, made when first needed and kept as one array that can be indexed."""

    # The tables; their keys in order, with one beyond all at the end; and where each one starts.
    _EMPTY: tuple[Array, Array, Array] = np.empty(0), np.array([2**63 - 1]), np.array([0])

    def __init__(self, make: Callable[..., Array]) -> None:
        self._make, self._state = make, self._EMPTY

    def find(self, keys: Array, size: int) -> tuple[Array, Array]:
        """The array, and where the table starts for each column of keys, which are below `size`."""
        shape = (size,) * len(keys)
        wanted = np.ravel_multi_index(tuple(keys), shape)
        array, known, starts = self._state if len(self._state[0]) < _MOST_STACKED else self._EMPTY
        places = known.searchsorted(wanted)
        if missing := list(set(wanted[known.take(places) != wanted].tolist())):
            tables = list(map(self._make, *(x.tolist() for x in np.unravel_index(missing, shape))))
            starts = np.append(starts, np.cumsum([len(array), *map(len, tables[:-1])]))
            array = np.concatenate([array, *tables] if len(array) else tables)
            known = np.append(known, missing)
            order = known.argsort()
            self._state = _, known, starts = (
                array,
                known[order],
                starts[order],
            )  # whole, for threads
            places = known.searchsorted(wanted)
        return array, starts.take(places)


def _su2(j_a: int, j_b: int, j_c: int) -> Array:
    """For each coefficient m_c, m_a, and the signed numerator and denominator of its square."""
    upper = []
    for m_c in range(j_c % 2, j_c + 1, 2):
        for m_a in range(max(-j_a, m_c - j_b), min(j_a, m_c + j_b) + 1, 2):
            n, d = clebsch_square(j_a, m_a, j_b, m_c - m_a, j_c)
            shared = gcd(n, d)
            upper.append((m_c, m_a, n // shared, d // shared))
    sign = phase((j_a + j_b - j_c) // 2)
    lower = [(-m_c, -m_a, sign * n, d) for m_c, m_a, n, d in reversed(upper) if m_c]
    return wide.from_integers(lower + upper)


def _states(system: System, irrep: Pair, nu1: int, j: int) -> Array:
    return np.array([system.cells(irrep, nu1, j, m) + "," for m in projections(j)], dtype=bytes)


@lru_cache(maxsize=1)
def _su2_stack(size: int) -> _Stack:
    return _Stack(_su2)


@lru_cache(maxsize=4)
def _state_stack(system: System, irrep: Pair) -> _Stack:
    return _Stack(partial(_states, system, irrep))


def _parsed(sheet: Sheet) -> Array:
    """A column for each line: nu1 and j of a, b and c, the signed numerator, the denominator."""
    data = sheet.text.encode()
    if data.count(b")") < data.count(b"\n"):
        data = re.sub(rb"\n(?<=[01]\n)", b"/1\n", data)
    data = data.translate(_AS_COMMAS, b"sqrt()").replace(b".5", b"")[:-1]
    if b"0" * 19 in data.translate(_DIGITS_AS_ZEROS):
        numbers = np.array(list(map(to_int, data.decode().split(","))), dtype=object)
    else:
        numbers = np.fromstring(data, np.int64, sep=",")
    columns = numbers.reshape(-1, 8).T
    for i, (p, _) in enumerate(sheet.coupling):  # the half that was dropped follows from nu1
        columns[2 * i + 1] = 2 * columns[2 * i + 1] + (p - columns[2 * i]) % 2
    return columns


def expanded(sheet: Sheet, prefix: str, system: System, zeros: bool) -> Iterator[str]:
    """Lines by state of c, then by the sheet's order, then by rising projection of a."""
    columns = _parsed(sheet)
    labels = columns[:6].astype(np.int64)
    size = sheet.coupling.span + 1
    key = labels[4] * size + labels[5]
    block = np.cumsum(np.append(0, key[1:] != key[:-1]))
    gamma = (labels[1] + labels[3] - labels[5]) >> 1
    counts = (labels[1] + 1) * (labels[3] + 1) - gamma * (gamma + 1)
    # Whole blocks, about _ROWS_AT_ONCE rows at a time.
    marks = np.searchsorted(np.cumsum(counts), np.arange(0, counts.sum(), _ROWS_AT_ONCE))
    cuts = sorted(set(np.searchsorted(block, block[marks]).tolist()))
    for part in map(slice, cuts, [*cuts[1:], None]):
        su2, first = _su2_stack(size).find(labels[1::2, part], size)
        line, row = wide.ranges(first, first + counts[part] - 1)
        m_c = su2[:, 0].take(row).astype(np.int64)
        key = (2 * size * (block[part] - block[part.start]) + size).take(line) + m_c
        order = np.argsort(key.astype(np.min_scalar_type(key.max())), kind="stable")
        states = []
        for i, irrep in enumerate(sheet.coupling):
            texts, first = _state_stack(system, irrep).find(
                labels[2 * i : 2 * i + 2, part], sum(irrep) + 1
            )
            states.append((texts, 2 * first + labels[2 * i + 1, part]))
        reduced = wide.narrowed(columns[6:, part])
        for start in range(0, len(order), 2 * _ROWS_AT_ONCE):
            some = order[start : start + 2 * _ROWS_AT_ONCE]
            at, factors = line.take(some), wide.narrowed(su2.take(row.take(some), axis=0)).T
            m_c, m_a = factors[:2].astype(np.int64)
            fields = [
                texts.take((middle.take(at) + m) >> 1)
                for (texts, middle), m in zip(states, (m_a, m_c - m_a, m_c), strict=True)
            ]
            signed, below = wide.times(reduced.take(at, axis=1), factors[2:])
            roots = wide.lowest_terms(np.abs(signed), below, signed < 0)
            yield lines([prefix.encode(), *fields], roots, zeros)
