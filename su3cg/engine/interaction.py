"""T_i · T_j on the paths of many factors, by recoupling.

The generators of one factor are an octet tensor operator. Its reduced matrix elements are carried
from coupling to coupling by one Z symbol each, from factor i to factor j, where the other factor's
generators take the octet up. docs/method.md, "Interactions", has the steps.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from su3cg.caching import Remembered, memoised
from su3cg.engine import vectors
from su3cg.engine.canonical import blocks
from su3cg.engine.canonical.recursion import exchanged
from su3cg.engine.conventions import DRAAYER, Convention
from su3cg.engine.core import Integers
from su3cg.engine.paths import Choice, Paths
from su3cg.engine.rows import Values, integers
from su3cg.engine.series import Coupling, Pair, triple_casimir
from su3cg.engine.vectors import index_array, run_bounds
from su3cg.exact import ONE, ZERO, Exact
from su3cg.memo import Memo

_OCTET, _SINGLET = (1, 1), (0, 0)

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

    def spectator(self, link: _Link, factor: Pair, bra: Choice, ket: Choice) -> Any:
        """A factor before i or after j leaves the two paths together."""
        return [(0, ONE)] if bra == ket else []

    def first(self, link: _Link, factor: Pair, bra: Choice, ket: Choice) -> Any:
        """Factor i takes an octet in, which U moves out to the coupled irrep."""
        u = self._symbol("u", link[0], factor, _OCTET, bra[0])
        generators = _generator_copies(self._convention, factor, False).items()
        for copy in Coupling(ket[0], _OCTET, bra[0]).rhos:
            row = u.get((*ket, copy), {})
            yield (
                copy,
                sum((g * row.get((factor, rho, bra[1]), ZERO) for rho, g in generators), ZERO),
            )

    def middle(self, link: _Link, factor: Pair, bra: Choice, ket: Choice) -> Any:
        """A factor between i and j is exchanged with the octet by Z."""
        row = self._symbol("z", link[1], _OCTET, factor, bra[0]).get((link[0], link[2], bra[1]), {})
        return ((x, row.get((*ket, x), ZERO)) for x in Coupling(ket[0], _OCTET, bra[0]).rhos)

    def last(self, link: _Link, factor: Pair, bra: Choice, ket: Choice) -> Any:
        """Factor j gives the octet out, and the two paths meet again."""
        if bra[0] == ket[0]:
            u = self._symbol("u", link[1], _OCTET, factor, bra[0])
            row = u.get((link[0], link[2], bra[1]), {})
            generators = _generator_copies(self._convention, factor, True).items()
            yield 0, sum((g * row.get((factor, rho, ket[1]), ZERO) for rho, g in generators), ZERO)


def elements(
    paths: Paths, pair: Pair, convention: Convention, symbols: SymbolMatrix
) -> vectors.Vectors | None:
    """Return the non-zero elements, if there are any. Their `rows` are bra * paths + ket.

    The number of a path is a sum over its choices, so each factor adds to those `rows`.
    """
    transfer, (i, j) = _Transfer(convention, symbols), pair
    links: list[_Link] = [(_SINGLET, _SINGLET, 0)]
    found = vectors.unit(1)
    for place, (factor, choices) in enumerate(zip(paths.factors, paths.choices, strict=True), 1):
        between = transfer.middle if i < place < j else transfer.spectator
        move_on: _Move = {i: transfer.first, j: transfer.last}.get(place, between)
        moves = []
        for number, link in enumerate(links):
            ways = product(choices[link[0]].items(), choices[link[1]].items())
            for (bra, row), (ket, column) in ways:
                for copy, value in move_on(link, (factor[0], factor[1]), bra, ket):
                    if value:
                        moves.append(
                            ((bra[0], ket[0], copy), number, row * paths.count + column, value)
                        )
        if not moves:
            return None
        moves.sort(key=lambda move: move[0])
        reached, before, offsets, values = zip(*moves, strict=True)
        numbers = {link: number for number, link in enumerate(dict.fromkeys(reached))}
        after = index_array([numbers[link] for link in reached])
        found = vectors.coupled(
            found,
            vectors.Step(index_array(before), index_array(offsets), after, Values.of(values)),
            1,
        )
        if not found.values.size:
            return None
        # Terms can cancel, so only the links that are left are numbered anew.
        bounds, every = run_bounds(found.states), list(numbers)
        links = [every[number] for number in found.states[bounds[:-1]].tolist()]
        states = np.repeat(index_array(range(len(links))), np.diff(bounds).astype(np.intp))
        found = found._replace(states=states)
    return found


def first_two(paths: Paths) -> tuple[Integers, Values]:
    """Return the places and values on the diagonal of (C_12 - C_1 - C_2) / 2 that are not zero."""
    alone = sum(map(triple_casimir, paths.factors[:2]))
    of_irrep = Memo(lambda x: Values.of([Exact(Fraction(triple_casimir(x) - alone, 6))]).text)
    texts = [of_irrep[path[0][0]] for path in paths.listed(tuple)]
    places = integers(i for i, text in enumerate(texts) if text != b"0\n")
    return places, Values(b"".join([texts[i] for i in places]))
