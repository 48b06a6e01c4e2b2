"""The command `generator`: the non-zero elements of a generator, written as they are found."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from su3cg.cache.source import Source
from su3cg.engine.costs import Size
from su3cg.engine.operators import elements
from su3cg.engine.operators.elements import Ket
from su3cg.engine.rows import Columns
from su3cg.features.matrices.generator import SECONDS_PER_STATE, generator, operator_result
from su3cg.labels.generator_names import generator_named
from su3cg.labels.systems import GT
from su3cg.labels.types import Irrep, IrrepLike, irrep_title
from su3cg.output.result import Field, Result, bra_and_ket, value_rows
from su3cg.run.job import Job
from su3cg.run.limits import check_labels, check_memory
from su3cg.run.runner import result_of
from su3cg.run.settings import Settings


class GeneratorJob(Job):
    """Its labels are the bra and the ket, and for an imaginary generator a flag that says so."""

    name = "generator"

    def __init__(self, irrep: IrrepLike, name: str, settings: Settings) -> None:
        self.settings = settings._replace(cache=False)
        self.irrep, self.operator = Irrep(irrep), generator_named(name)
        check_labels([self.irrep], settings.limits)
        if settings.indices == "gt":
            check_memory(self.irrep.dim * 300, settings.limits, f"the states of {self.irrep}")

    def title(self) -> str:
        return f"{self.operator.name} in {irrep_title(self.irrep)}"

    def fields(self) -> list[Field]:
        return bra_and_ket(self.settings.system, True)

    def size(self) -> Size:
        states = self.irrep.dim
        return Size(2 * states, 40 * states, states * SECONDS_PER_STATE)

    def compute(self, source: Source) -> Iterable[Columns]:
        return value_rows(self._rows())

    def _rows(self) -> Iterator[list[Any]]:
        """A row of the matrix is the image of its bra under the transposed operator."""
        irrep, (_, weights, factor, imaginary) = self.irrep[:], self.operator
        transposed = {(k, i): weight for (i, k), weight in weights.items()}
        bras: Iterable[Ket] = elements.kets(irrep)
        for bra in sorted(bras, key=self._rank) if self.settings.indices == "gt" else bras:
            image = elements.apply_combination(irrep, transposed, factor, bra)
            for ket in sorted(image, key=self._rank):
                yield [(*irrep, *bra), (*irrep, *ket), *[True] * imaginary, image[ket]]

    def _rank(self, ket: Ket) -> tuple[int, ...]:
        """Return a key that sorts the states in the order of the indices."""
        if self.settings.indices == "gt":
            return tuple(GT.cells((*self.irrep, *ket)))
        return ket[0] + ket[1], ket[0], ket[2]


def generator_result(irrep: IrrepLike, name: str, settings: Settings) -> Result:
    """Return a row for each non-zero element of a generator."""
    job = GeneratorJob(irrep, name, settings)
    if settings.indices != "cartesian":
        return result_of(job)._replace(imaginary=job.operator.imaginary, for_people=None)
    matrix = generator(irrep, name, indices="cartesian", limits=settings.limits)
    return operator_result(job.title(), matrix, settings)
