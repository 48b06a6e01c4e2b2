"""The columns of `matrix` when a permutation symmetry is asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from su3cg.cache.entries import Store
from su3cg.compute.symbols import symbol_columns
from su3cg.engine import characters, parentage, products, young
from su3cg.engine.bases import Basis
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.engine.young import Group
from su3cg.errors import InputError
from su3cg.labels.partitions import SymmetrisedState, symmetry_of, symmetry_text
from su3cg.labels.types import Irrep, State, irrep_of, titled
from su3cg.plan import powers
from su3cg.plan.limits import check_memory, check_work
from su3cg.plan.symbols import Symbols

Copy = tuple[Irrep, Callable[[State], Any], products.Vectors]
"""A copy of a final irrep, with what makes a column's label from a state."""
Full = Callable[[Coupling], Iterable[products.Step]]

_SECONDS_FOR_ADVICE = 10


def first_few(names: Iterable[str]) -> str:
    some = list(islice(names, 13))
    return ", ".join(some[:12]) + ", ..." * (len(some) > 12)


class Symmetrised:
    """The factors are coupled group after group, and put back in their places at the end."""

    def __init__(self, groups: Sequence[Group], final: Irrep | None, limits: bool) -> None:
        self._groups, self._limits = groups, limits
        self._factors = [group.irrep for group in groups for _ in group.places]
        powers.checked_symmetry(groups, limits, every_level=True)
        *contents, last = characters.symmetrised(groups)
        kept = {x: {c: n for c, n in y.items() if final in (None, c)} for x, y in last.items()}
        if not any(kept.values()):
            raise InputError(self._absence(final, {c for x in last.values() for c in x}))
        self._levels = parentage.ancestry(self._factors, [*contents, kept])

    def _absence(self, final: Irrep | None, held: set[Pair]) -> str:
        content = first_few(map(titled, sorted(held)))
        fault = "this symmetry has no states, since it has more rows than a factor has states"
        if final is not None and held:
            fault = f"{titled(final)} does not occur with this symmetry, which holds {content}"
        free = [group._replace(partition=None) for group in self._groups]
        if powers.symmetrised(free, False)[0] > _SECONDS_FOR_ADVICE:
            return f"{fault}; `decompose` with --symmetry all lists the symmetries that occur"
        every = sorted(characters.symmetrised(free, False)[-1].items(), reverse=True)
        names = [symmetry_text(symmetry_of(x)) for x, y in every if final is None or final in y]
        return f"{fault}; {titled(final) if final else 'the product'} has {first_few(names)}"

    def checked_seconds(self, basis: Basis) -> float:
        seconds, size = powers.states(self._factors, self._levels, basis)
        advice = "keep one irrep and one symmetry, or else "
        check_memory(size, self._limits, "this matrix", advice)
        check_work(seconds, self._limits, "this matrix", advice)
        return seconds

    def copies(self, convention: str, store: Store, full: Full) -> Iterator[Copy]:
        """By irrep, symmetry, tableau and copy."""
        exchange = partial(_exchange, convention, store)
        found = parentage.states(self._factors, self._levels, exchange, full)
        places = [place for group in self._groups for place in group.places]
        sizes = [dimension(x) for _, x in sorted(zip(places, self._factors, strict=True))]
        for shape, c in sorted(sorted(found, reverse=True), key=lambda node: node[1]):
            firsts = found.pop((shape, c))
            copies = [parentage.with_every_tableau(shape, self._factors, x) for x in firsts]
            for rows in sorted(copies[0]):
                tableaux = young.tableaux_of(self._groups, rows)
                for number, copy in enumerate(copies, 1):
                    label = partial(SymmetrisedState, symmetry_of(shape), tableaux, number)
                    yield irrep_of(c), label, products.reordered(copy.pop(rows), places, sizes)


def _exchange(
    convention: str, store: Store, a: Pair, b: Pair, total: Pair
) -> dict[tuple[Pair, int, int], parentage.Vector]:
    """With the singlet for a, Z is the exchange matrix of b ⊗ b."""
    found: dict[Any, parentage.Vector] = {}
    for part in symbol_columns(Symbols("z", (a, b, b, None, None, total), convention), store):
        lines = (part.spread(side, lambda key: (key[:2], *key[2:])) for side in (1, 2))
        for row, column, value in zip(*lines, part.values.exact(), strict=True):
            if value:
                found.setdefault(row, {})[column] = value
    return found
