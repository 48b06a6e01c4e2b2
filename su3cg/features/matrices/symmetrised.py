"""The columns of `matrix` when a permutation symmetry is asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from su3cg.cache.source import Source
from su3cg.engine import vectors
from su3cg.engine.bases.basis import Basis
from su3cg.engine.permutations import characters, parentage, young
from su3cg.engine.permutations.young import Group
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.errors import InputError
from su3cg.features.irreps.costs import symmetry_cost
from su3cg.features.matrices.costs import MatrixWork, symmetrised_work
from su3cg.features.matrices.factors import first_few, symbol_matrix
from su3cg.labels.partitions import SymmetrisedState, symmetry_of, symmetry_text
from su3cg.labels.types import Irrep, State, irrep_title, unchecked_irrep
from su3cg.run.limits import admit

FullCoefficients = Callable[[Coupling], Iterable[vectors.Step]]

_SECONDS_FOR_ADVICE = 10


class CoupledCopy(NamedTuple):
    """One copy of a final irrep. `label` makes a column's label from one of its states."""

    irrep: Irrep
    label: Callable[[State], Any]
    components: Iterable[vectors.Vectors]  # in pieces of whole states


class Symmetrised:
    """Symmetrised states. Factors are coupled group after group, and then put in their places."""

    def __init__(self, groups: Sequence[Group], final: Irrep | None, limits: bool) -> None:
        self._groups = groups
        self.has_many_symmetries = any(group.partition is None for group in groups)
        self._factors = [group.irrep for group in groups for _ in group.places]
        admit(symmetry_cost(groups, every_generation=True), limits)
        *contents, last = characters.contents_by_symmetry(groups)
        kept = {x: {c: n for c, n in y.items() if final in (None, c)} for x, y in last.items()}
        if not any(kept.values()):
            raise InputError(self._absence(final, {c for x in last.values() for c in x}))
        self._generations = parentage.ancestry(self._factors, [*contents, kept])

    def _absence(self, final: Irrep | None, held: set[Pair]) -> str:
        content = first_few(map(irrep_title, sorted(held)))
        fault = "this symmetry has no states, since it has more rows than a factor has states"
        if final is not None and held:
            fault = f"{irrep_title(final)} does not occur with this symmetry, which holds {content}"
        free = [group._replace(partition=None) for group in self._groups]
        if symmetry_cost(free, False).seconds > _SECONDS_FOR_ADVICE:
            return f"{fault}; `decompose` with --symmetry all lists the symmetries that occur"
        every = sorted(characters.contents_by_symmetry(free, False)[-1].items(), reverse=True)
        names = [symmetry_text(symmetry_of(x)) for x, y in every if final is None or final in y]
        return f"{fault}; {irrep_title(final) if final else 'the product'} has {first_few(names)}"

    def work(self, basis: Basis) -> MatrixWork:
        """Estimate `copies`."""
        built = parentage.nodes_filled_by_rows(self._generations)
        return symmetrised_work(self._factors, self._generations, built, basis)

    def copies(self, source: Source, full: FullCoefficients) -> Iterator[CoupledCopy]:
        """Yield the copies by irrep, symmetry, tableau and number."""

        def exchange(a: Pair, b: Pair, total: Pair) -> Any:
            return symbol_matrix(source, "z", a, b, b, total)

        firsts_of = parentage.states(self._factors, self._generations, exchange, full)
        places = [place for group in self._groups for place in group.places]
        sizes = [dimension(x) for _, x in sorted(zip(places, self._factors, strict=True))]
        for shape, c in sorted(
            sorted(self._generations[-1], reverse=True), key=lambda node: node[1]
        ):
            firsts = firsts_of(shape, c)
            copies = [parentage.with_every_tableau(shape, self._factors, x) for x in firsts]
            for rows in sorted(copies[0]):
                tableaux = young.tableaux_of(self._groups, rows)
                for number, copy in enumerate(copies, 1):
                    label = partial(SymmetrisedState, symmetry_of(shape), tableaux, number)
                    components = vectors.reordered(copy.pop(rows), places, sizes)
                    yield CoupledCopy(unchecked_irrep(c), label, [components])
