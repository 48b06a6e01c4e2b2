"""The job for the matrices of exchange and conjugation, which relate the copies of couplings."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from su3cg.cache.source import Source
from su3cg.caching import is_quick_recoupling, stores_seeds_for_recoupling
from su3cg.engine import costs
from su3cg.engine.costs import Size, total_size
from su3cg.engine.recoupling import symmetries
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.series import Coupling, Pair, series
from su3cg.errors import InputError
from su3cg.features.couplings import occurring
from su3cg.features.recoupling.costs import copy_matrix_size, sampled_size
from su3cg.features.recoupling.orders import wrong_count
from su3cg.features.recoupling.values import requested_values
from su3cg.labels.coefficient import Recoupling
from su3cg.labels.parsing import means_every_irrep
from su3cg.labels.types import Irrep, IrrepLike, irrep_title, unchecked_irrep
from su3cg.memo import once
from su3cg.output.result import Column, Field, single_cell
from su3cg.run.job import Count, Job
from su3cg.run.limits import Cost, admit, check_labels
from su3cg.run.runner import small_values, whole_result
from su3cg.run.settings import Settings

if TYPE_CHECKING:
    from su3cg.features.sparse_matrix import Matrix, MatrixStore

COPY_COLUMNS = {"exchange": ("rho_ab", "rho_ba"), "conjugation": ("rho", "rho_conjugate")}

_SAMPLED = 5
_SURELY_WITHIN_LIMITS = 20
"""A coupling with no larger p + q of both factors needs no estimate of its own."""


class CopyMatrixJob(Job):
    """The elements, zeros too, each labelled by a coupling and two copy numbers.

    Without c it has every irrep of the product, or those of `within`. Irreps have columns in a
    batch, and else only if they vary.
    """

    name = "recoupling"

    def __init__(
        self,
        kind: str,
        irreps: tuple[Pair, Pair, Pair | None],
        settings: Settings,
        *,
        in_batch: bool = False,
        zeta: bool = False,
        within: Sequence[Pair] = (),
    ) -> None:
        self.kind, (self.a, self.b, self.c), self.settings = kind, irreps, settings
        self._in_batch, self._zeta = in_batch, zeta
        self._totals = within if self.c is None else [self.c]

    @once
    def couplings(self) -> list[Coupling]:
        if self._totals:
            return [Coupling(self.a, self.b, c) for c in self._totals]
        return list(series(self.a, self.b))

    def title(self) -> str:
        a, b, c = (irrep_title(x) if x else "*" for x in (self.a, self.b, self.c))
        heading = f"{self.kind}: a = {a}, b = {b}, c = {c}"
        if self._in_batch:
            heading = f"Recoupling coefficients ({self.kind})"
        return f"{heading}; convention: {self.settings.convention.name}"

    def fields(self) -> list[Field]:
        shown = "abc" if self._in_batch else "" if self.c else "c"
        names = [Column(f"{label}_{irrep}") for irrep in shown for label in "pq"]
        copies = (Field([Column(name)], single_cell) for name in COPY_COLUMNS[self.kind])
        return [Field(names, partial(_labels_of_irreps, shown)), *copies]

    def stem(self) -> str:
        irreps = ("{}.{}".format(*x) if x else "all" for x in (self.a, self.b, self.c))
        return "-".join([self.kind, *irreps])

    def size(self) -> Size:
        size_of = partial(copy_matrix_size, self.kind)
        if self._totals:
            return sampled_size(self.couplings, _SAMPLED, size_of)
        return total_size((size_of(x), times) for x, times in costs.sample(self.a, self.b))

    def is_small(self) -> bool:
        return (
            is_quick_recoupling(self.kind, sum(self.a) + sum(self.b), not self.c)
            or super().is_small()
        )

    def count(self) -> Count:
        return Count(1, len(self.couplings), sum(x.multiplicity**2 for x in self.couplings))

    def split(self) -> Iterable[Job]:
        if self.couplings[0].span <= _SURELY_WITHIN_LIMITS:
            return [self]
        options = {"in_batch": self._in_batch, "zeta": self._zeta}
        irreps = self.a, self.b, self.c
        return (
            CopyMatrixJob(self.kind, irreps, self.settings, within=[x.c], **options)
            for x in self.couplings
        )

    def compute(self, source: Source) -> Iterator[Columns]:
        return map(_with_labels, self.couplings, self._values(source))

    def _values(self, source: Source) -> Iterable[Values]:
        if self.kind == "exchange":
            requests = list(map(symmetries.exchange_request, self.couplings))
            return map(Values, requested_values("z", requests, source))
        is_kept = stores_seeds_for_recoupling(self.a, self.b)
        seeds = source.seeds if is_kept else source.convention.seeds
        return (Values.of(symmetries.conjugation(x, seeds, self._zeta)) for x in self.couplings)

    def rows(self, columns: Columns) -> Iterator[Recoupling]:
        irreps = tuple(map(unchecked_irrep, columns.labels[0].keys[0]))
        rhos: Any = zip(columns.for_each_row(1), columns.for_each_row(2), strict=True)
        for both, value in zip(rhos, columns.values.exact(), strict=True):
            yield Recoupling(self.kind, irreps, both, value)

    def matrix(self) -> Matrix[Any, Any]:
        """Return the matrix, which without c has a block on the diagonal for each irrep."""
        from su3cg.features.sparse_matrix import Matrix, SymbolStore

        if self.c and self.is_small():
            height = self.couplings[0].multiplicity
            return Matrix._of(SymbolStore(height, small_values(self).text, self._store_of_one))
        return Matrix._of(self._store(whole_result(self)))

    def _store_of_one(self, values: Values) -> MatrixStore:
        return self._store([_with_labels(self.couplings[0], values)])

    def _store(self, parts: Sequence[Columns]) -> MatrixStore:
        from su3cg.features.sparse_matrix import store_of

        def label(part: Columns, rho: int) -> Any:
            return rho if self.c else (rho, unchecked_irrep(part.labels[0].keys[0].c))

        return store_of(self.fields(), parts, [label, label], sequence=tuple)


def _with_labels(coupling: Coupling, values: Values) -> Columns:
    """Return the rows of one coupling's matrix, given their values."""
    rhos, places = coupling.rhos, range(coupling.multiplicity)
    rows = Labels(rhos, integers([row for row in places for _ in places]))
    columns = Labels(rhos, integers([*places] * len(places)))
    return Columns((Labels([coupling]), rows, columns), values)


def _labels_of_irreps(shown: str, coupling: Coupling) -> list[int]:
    return [label for name in shown for label in getattr(coupling, name)]


def copy_matrix_job(
    kind: str,
    labels: Sequence[IrrepLike],
    settings: Settings,
    in_batch: bool = False,
    zeta: bool = False,
) -> CopyMatrixJob:
    """Return the checked job for the labels of a command or of a line in a job file."""
    if len(labels) != 3:
        raise wrong_count(kind, "A B C", labels)
    if any(map(means_every_irrep, labels[:2])):
        raise InputError("only C can be `all`, no factor")
    irreps = [Irrep(label) for label in labels if not means_every_irrep(label)]
    check_labels(irreps, settings.limits)
    a, b, *last = [(irrep.p, irrep.q) for irrep in irreps]
    c = occurring(a, b, *last).c if last else None
    job = CopyMatrixJob(kind, (a, b, c), settings, in_batch=in_batch, zeta=zeta)
    if in_batch and settings.limits and sum(a) + sum(b) > _SURELY_WITHIN_LIMITS:
        admit(Cost.of("this recoupling", job.size()), True)
    return job
