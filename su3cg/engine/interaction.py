"""T_i · T_j on the paths of many factors, by recoupling.

The generators of one factor are an octet tensor operator. Its reduced matrix elements are carried
from coupling to coupling by one Z symbol each, from factor i to factor j, where the other factor's
generators take the octet up. docs/method.md, "Interactions", has the steps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import product
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from su3cg.caching import Remembered, memoised, memoised_lookup
from su3cg.engine import vectors
from su3cg.engine.canonical import blocks
from su3cg.engine.canonical.recursion import exchanged
from su3cg.engine.conventions import DRAAYER, Convention
from su3cg.engine.paths import Choice, Paths
from su3cg.engine.rows import Values, integers
from su3cg.engine.series import Coupling, Pair, multiplicity, triple_casimir
from su3cg.engine.vectors import Array, counting, index_array, ranges
from su3cg.exact import ZERO, Exact

_OCTET = 1, 1

SymbolMatrix = Callable[..., dict[Any, dict[Any, Exact]]]
"""From "u" or "z", three factors and a total, it gives the non-zero symbols by row and column."""
_Link = tuple[Pair, Pair, int]
"""The irreps that a bra and a ket have reached, and the copy of ket ⊗ octet → bra.

Before factor i and after factor j the two irreps are the same, and the copy is 0.
"""
_Move = Callable[[_Link, Pair, Choice, Choice], Iterable[tuple[int, Exact]]]
"""From a link, a factor and the choices of bra and ket, it gives each next copy and its factor."""


@memoised
def _generator_copies(convention: Convention, irrep: Pair, octet_first: bool) -> dict[int, Exact]:
    """Return the generators as a sum of the copies of irrep ⊗ 8 → irrep, or of 8 ⊗ irrep → irrep.

    They are Draayer's first copy times the root of the Casimir operator. Its sign is fixed by the
    hypercharge of the highest weight, which is negative in every irrep.
    """
    coupling, (p, q) = Coupling(irrep, _OCTET, irrep), irrep
    if not p + q:
        return {}
    seed = DRAAYER.seeds(coupling)[0]
    size = Exact.sqrt(triple_casimir(irrep)) / Exact.sqrt(3)
    size *= blocks.value(coupling, seed, (0, 0, 0, 1)).sign
    if octet_first:
        coupling, seed = coupling.swapped, seed._replace(x=exchanged(coupling, seed.x))
    generators = blocks.values(coupling, seed)
    overlaps = (
        sum((x * generators.get(entry, ZERO) for entry, x in values.items()), ZERO)
        for values in (blocks.values(coupling, copy) for copy in convention.seeds(coupling))
    )
    return {rho: size * overlap for rho, overlap in enumerate(overlaps, 1) if overlap}


_symbols: Remembered[dict[Any, dict[Any, Exact]]] = Remembered()


class _Transfer:
    """What one factor does to the operator. Each method is a `_Move`."""

    def __init__(self, convention: Convention, symbols: SymbolMatrix) -> None:
        self._convention, self._symbols = convention, symbols

    def _symbol(self, kind: str, *irreps: Pair) -> dict[Any, dict[Any, Exact]]:
        if (found := _symbols.get(key := (self._convention, kind, irreps))) is None:
            found = self._symbols(kind, *irreps)
            _symbols.keep(key, found)
        return found

    def first(self, link: _Link, factor: Pair, bra: Choice, ket: Choice) -> Any:
        """Factor i takes an octet in, which U moves out to the coupled irrep."""
        for copy in range(1, multiplicity(ket[0], _OCTET, bra[0]) + 1):
            u = self._symbol("u", link[0], factor, _OCTET, bra[0])
            generators = _generator_copies(self._convention, factor, False).items()
            row = u.get((*ket, copy), {})
            yield (
                copy,
                sum((g * row.get((factor, rho, bra[1]), ZERO) for rho, g in generators), ZERO),
            )

    def middle(self, link: _Link, factor: Pair, bra: Choice, ket: Choice) -> Any:
        """A factor between i and j is exchanged with the octet by Z."""
        for copy in range(1, multiplicity(ket[0], _OCTET, bra[0]) + 1):
            z = self._symbol("z", link[1], _OCTET, factor, bra[0])
            yield copy, z.get((link[0], link[2], bra[1]), {}).get((*ket, copy), ZERO)

    def last(self, link: _Link, factor: Pair, bra: Choice, ket: Choice) -> Any:
        """Factor j gives the octet out, and the two paths meet again."""
        if bra[0] == ket[0]:
            u = self._symbol("u", link[1], _OCTET, factor, bra[0])
            row = u.get((link[0], link[2], bra[1]), {})
            generators = _generator_copies(self._convention, factor, True).items()
            yield 0, sum((g * row.get((factor, rho, ket[1]), ZERO) for rho, g in generators), ZERO)


class Elements(NamedTuple):
    """The non-zero elements of an operator, by row and then by column."""

    rows: Array
    columns: Array
    values: Values


class _Local(NamedTuple):
    """The elements between the paths from factor i to factor j, after one beginning for each irrep.

    The other factors are spectators, so each element recurs for every beginning and every ending.
    """

    elements: Elements
    endings: Array  # for each element, the number of ways from its irrep to the total


def elements(paths: Paths, pair: Pair, convention: Convention, symbols: SymbolMatrix) -> Elements:
    """Return the non-zero elements of T_i · T_j on some paths."""
    if pair == (1, 2):
        return _of_first_two(paths)
    beginnings = paths.beginnings(pair[0] - 1)
    firsts = {irrep: int(numbers[0]) for irrep, numbers in beginnings.items()}
    (rows, columns, values), endings = _local(paths, pair, firsts, _Transfer(convention, symbols))
    taken, ending = ranges(np.zeros_like(endings), endings - 1)
    rows, columns = rows[taken] + ending, columns[taken] + ending
    order = np.argsort(rows * paths.count + columns, kind="stable")
    rows, columns, taken = rows[order], columns[order], taken[order]
    # Each beginning repeats the rows of the first one that leads to the same irrep.
    starts = np.concatenate(list(beginnings.values()))
    order = np.argsort(starts)
    irreps = np.repeat(counting(len(firsts)), list(map(len, beginnings.values())))[order]
    first = index_array(list(firsts.values()))
    last = first + index_array([paths.endings[pair[0] - 1][irrep] for irrep in firsts])
    low, high = np.searchsorted(rows, first), np.searchsorted(rows, last)
    beginning, at = ranges(low[irreps], high[irreps] - 1)
    shift = (starts[order] - first[irreps])[beginning]
    return Elements(rows[at] + shift, columns[at] + shift, values.at(taken[at]))


def _local(paths: Paths, pair: Pair, firsts: dict[Pair, int], transfer: _Transfer) -> _Local:
    """Carry the operator from factor i to factor j, starting from the paths with these numbers.

    On the way, an element is a component of `Vectors`. Its state is a link, and its row is
    bra * paths + ket, to which each factor adds.
    """
    (i, j), count = pair, paths.count
    links: list[_Link] = [(irrep, irrep, 0) for irrep in firsts]
    diagonal = index_array(list(firsts.values())) * (count + 1)
    found = vectors.unit(len(links))._replace(rows=diagonal)
    for place in range(i, j + 1):
        (p, q), choices = paths.factors[place - 1], paths.choices[place - 1]
        move_on: _Move = {i: transfer.first, j: transfer.last}.get(place, transfer.middle)
        moves = [
            ((bra[0], ket[0], copy), number, row * count + column, value)
            for number, link in enumerate(links)
            for (bra, row), (ket, column) in product(*(choices[x].items() for x in link[:2]))
            for copy, value in move_on(link, (p, q), bra, ket)
            if value
        ]
        found, links = _moved(found, moves)
    endings = index_array([paths.endings[j][irrep] for irrep, _, _ in links])
    return _Local(Elements(*np.divmod(found.rows, count), found.values), endings[found.states])


def _moved(
    found: vectors.Vectors, moves: list[tuple[_Link, int, int, Exact]]
) -> tuple[vectors.Vectors, list[_Link]]:
    """Return the elements after one more factor, and the links that their states number.

    A move has the link that it reaches, the number of the one before, its offset and its factor.
    """
    if not moves:
        return vectors.unit(0), []
    moves.sort(key=itemgetter(0))
    reached, before, offsets, values = zip(*moves, strict=True)
    numbers = {link: number for number, link in enumerate(dict.fromkeys(reached))}
    after = index_array([numbers[link] for link in reached])
    step = vectors.Step(index_array(before), index_array(offsets), after, Values.of(values))
    found = vectors.coupled(found, step, 1)
    # Terms can cancel, so only the links that are left are numbered anew.
    left, states = np.unique(found.states, return_inverse=True)
    return found._replace(states=index_array(states)), [*map([*numbers].__getitem__, left.tolist())]


@memoised_lookup
def _line_of_sixths(sixths: int) -> bytes:
    return Values.of([Exact(Fraction(sixths, 6))]).text


def _of_first_two(paths: Paths) -> Elements:
    """Return the elements of (C_12 - C_1 - C_2) / 2, which is diagonal."""
    alone = sum(map(triple_casimir, paths.factors[:2]))
    places, texts = integers([]), []
    for (c, _), first in paths.choices[1][paths.factors[0]].items():
        if sixths := triple_casimir(c) - alone:
            places.extend(range(first, first + paths.endings[2][c]))
            texts.append(_line_of_sixths(sixths) * paths.endings[2][c])
    return Elements(index_array(places), index_array(places), Values(b"".join(texts), len(places)))
