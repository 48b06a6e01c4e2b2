"""The jobs for the matrices of exchange and conjugation, which relate the copies of couplings."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence

from su3cg.cache.source import Source
from su3cg.engine import costs
from su3cg.engine.columns import Columns, from_rows
from su3cg.engine.costs import Size
from su3cg.engine.recoupling import symmetries
from su3cg.features.couplings import occurring
from su3cg.features.matrices import Matrix, matrix_of
from su3cg.labels.types import Irrep, IrrepLike, irrep_title
from su3cg.output.result import Column, Field, single_cell
from su3cg.run.job import Job
from su3cg.run.limits import check_labels
from su3cg.run.settings import Settings


class CopyMatrixJob(Job):
    """Its labels are the copy numbers of a row and a column. Zeros have rows too."""

    name = "recoupling"
    kind: str
    column_names: tuple[str, str]

    def __init__(self, labels: Sequence[IrrepLike], settings: Settings) -> None:
        check_labels(irreps := list(map(Irrep, labels)), settings.limits)
        self.coupling, self.settings = occurring(*irreps), settings

    @abstractmethod
    def values(self, source: Source) -> symmetries.Rows:
        """Return the matrix, by rows."""

    def title(self) -> str:
        a, b, c = map(irrep_title, self.coupling)
        return (
            f"{self.kind}: a = {a}, b = {b}, c = {c}; convention: {self.settings.convention.name}"
        )

    def fields(self) -> list[Field]:
        return [Field([Column(name)], single_cell) for name in self.column_names]

    def size(self) -> Size:
        coupling, copies = self.coupling, self.coupling.multiplicity
        terms = costs.seed_rows(coupling) * copies * (1 + copies / 2)
        seconds = 2 * costs.seeds(coupling) + terms * 5e-6 * costs.weight_slowdown(coupling)
        return Size(copies**2, copies**2 * costs.digits(coupling), seconds)

    def compute(self, source: Source) -> list[Columns]:
        rows = enumerate(self.values(source), 1)
        return [from_rows([(i, k, x) for i, row in rows for k, x in enumerate(row, 1)])]

    def matrix(self) -> Matrix[int, int]:
        return matrix_of(self, [lambda _, rho: rho] * 2, sequence=tuple)


class ExchangeJob(CopyMatrixJob):
    kind, column_names = "exchange", ("rho_ab", "rho_ba")

    def values(self, source: Source) -> symmetries.Rows:
        return symmetries.exchange(self.coupling, source.seeds)


class ConjugationJob(CopyMatrixJob):
    kind, column_names = "conjugation", ("rho", "rho_conjugate")

    def __init__(self, labels: Sequence[IrrepLike], settings: Settings, zeta: bool = False) -> None:
        super().__init__(labels, settings)
        self._zeta = zeta

    def size(self) -> Size:
        size, coupling = super().size(), self.coupling
        lowered = coupling.multiplicity * costs.path_rows(coupling, coupling.c)
        return size._replace(
            seconds=size.seconds + lowered * 1e-6 * costs.slowdown(costs.digits(coupling))
        )

    def values(self, source: Source) -> symmetries.Rows:
        return symmetries.conjugation(self.coupling, source.seeds, self._zeta)
