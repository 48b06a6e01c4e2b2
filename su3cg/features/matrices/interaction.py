"""`interaction`: T_i · T_j in the coupled basis, by recoupling."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations, groupby, product
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import numpy as np

from su3cg.cache.source import CacheChoice, Source
from su3cg.engine.costs import Size
from su3cg.engine.interaction import elements, first_two
from su3cg.engine.paths import Paths
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.series import Pair
from su3cg.errors import InputError, shorten
from su3cg.features.irreps.powers import repeat_factor
from su3cg.features.matrices.costs import (
    BYTES_OF_AN_INTERACTION,
    interaction_cost,
    interaction_size,
    paths_cost,
)
from su3cg.features.matrices.factors import LabelledPath, checked_steps, symbol_matrix
from su3cg.features.sparse_matrix import Matrix, keep_matrix, matrix_of
from su3cg.labels.expressions import factors_of
from su3cg.labels.types import Irrep, IrrepLike, irrep_title, unchecked_irrep
from su3cg.memo import once
from su3cg.output.matrix_text import path_columns
from su3cg.output.result import NUMBERS, Column, Field
from su3cg.run.job import Job
from su3cg.run.limits import Cost, admit, check_labels
from su3cg.run.repeats import Kept, remembered
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from su3cg.output.terminal import Screen

_TOTALS_AT_ONCE = 256
"""The first two factors take less time for a total irrep than a task does."""


def _labelled(paths: Paths, pair: Pair, rows: Any, columns: Any, values: Values) -> Columns:
    both = integers(rows), integers(columns)
    labels = (
        Labels(keys, x)
        for keys in (range(paths.count), paths.listed(unchecked_irrep))
        for x in both
    )
    return Columns((Labels([(*pair, *paths.total)]), *labels), values)


def _cells_of_path(path: LabelledPath) -> list[int]:
    *inner, (_, rho) = path
    return [*(x for irrep, copy in inner for x in (*irrep, copy)), rho]


class InteractionJob(Job):
    """The elements of T_i · T_j, labelled by pair and total irrep, row, column and paths."""

    name = "interaction"

    def __init__(self, paths: Sequence[Paths], pairs: Sequence[Pair], settings: Settings) -> None:
        self.paths, self.pairs, self.settings = paths, pairs, settings
        self.factors = paths[0].factors

    def title(self) -> str:
        factors = " x ".join(map(irrep_title, self.factors))
        return f"T_i . T_j in {factors}, convention: {self.settings.convention.name}"

    def fields(self) -> list[Field]:
        names = [*path_columns(len(self.factors)), "rho"]
        paths = (
            Field([Column(x + end) for x in names], _cells_of_path) for end in ("_bra", "_ket")
        )
        return [Field(list(map(Column, ("i", "j", "p_c", "q_c")))), *NUMBERS, *paths]

    def split(self) -> Iterator[InteractionJob]:
        for pair in self.pairs:
            at_once = _TOTALS_AT_ONCE if pair == (1, 2) else 1
            for start in range(0, len(self.paths), at_once):
                yield InteractionJob(self.paths[start : start + at_once], [pair], self.settings)

    def size(self) -> Size:
        return self._size

    @once
    def _size(self) -> Size:
        return interaction_size(self.paths, self.pairs)

    def compute(self, source: Source) -> Iterator[Columns]:
        symbols = partial(symbol_matrix, source)
        for pair, paths in product(self.pairs, self.paths):
            if pair == (1, 2):
                places, values = first_two(paths)
                yield from _labelled(paths, pair, places, places, values).pieces()
            elif (found := elements(paths, pair, source.convention, symbols)) is not None:
                rows, columns = np.divmod(found.rows, paths.count)
                yield from _labelled(paths, pair, rows, columns, found.values).pieces()

    def for_people(self, screen: Screen, parts: Iterable[Columns]) -> Iterable[str]:
        from su3cg.output.interaction_text import interaction_layout

        paths, style = {x.total: x.listed(unchecked_irrep) for x in self.paths}, self.settings.style
        both = style.values == "both" or style.digits is not None
        return interaction_layout(screen, parts, self.factors, self.pairs, paths, both)

    def matrix(self, pair: Pair) -> Matrix[LabelledPath, LabelledPath]:
        """Return the operator of one pair, with a block on the diagonal for each total irrep."""
        every = [path for paths in self.paths for path in paths.listed(unchecked_irrep)]
        job = InteractionJob(self.paths, [pair], self.settings)
        return matrix_of(job, [lambda _, path: path] * 2, (every, every))


def _read_pair(pair: Any, count: int) -> Pair:
    """Return two different factors, the earlier one first, from a pair of numbers or its text."""
    try:
        given = pair.strip("()[] ").replace(",", " ").split() if isinstance(pair, str) else pair
        i, j = sorted(int(x) if isinstance(x, str) else x.__index__() for x in given)
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"{shorten(pair)} is not a pair of factors; write it like 1,3") from None
    if i < 1 or j > count:
        raise InputError(f"there is no pair {i},{j}; the factors are counted from 1 to {count}")
    if i == j:
        raise InputError(f"a pair is two factors; T_{i} . T_{i} is the casimir2 of `su3cg irrep`")
    return i, j


def interaction_job(
    labels: Sequence[IrrepLike],
    pair: Any,
    irrep: IrrepLike | None,
    power: int | None,
    settings: Settings,
) -> InteractionJob:
    """Return the checked job for the arguments of `interaction`."""
    limits = settings.limits
    factors = repeat_factor(list(map(Irrep, factors_of(labels))), power, limits)
    if len(factors) < 2:
        raise InputError("an interaction needs at least two factors")
    final = None if irrep is None else Irrep(irrep)
    check_labels([*factors, final or (0, 0)], limits)
    every = combinations(range(1, len(factors) + 1), 2)
    pairs = list(every) if pair is None else [_read_pair(pair, len(factors))]
    admit(paths_cost(factors, pairs, final is not None), limits)
    *steps, last = checked_steps(factors, final)
    ending = groupby(sorted(last, key=attrgetter("c")), attrgetter("c"))
    paths = [Paths(factors, total, [*steps, list(some)]) for total, some in ending]
    if (largest := max(paths, key=lambda x: x.count)).count >= 2**31:
        raise InputError("an irrep of this product has more than 2^31 paths, too many for a matrix")
    admit(interaction_cost(largest, pairs, final is not None), limits)
    return InteractionJob(paths, pairs, settings)


def _keep(found: Any) -> Kept:
    """Return one matrix, or a dictionary of them, in the form that `remembered` keeps."""
    if isinstance(found, Matrix):
        return keep_matrix(found)
    kept = {pair: keep_matrix(matrix) for pair, matrix in found.items()}
    size = sum(size for _, size in kept.values())
    return lambda: {pair: fresh() for pair, (fresh, _) in kept.items()}, size


@remembered(_keep)
def interaction(
    *factors: IrrepLike,
    pair: Sequence[int] | str | None = None,
    irrep: IrrepLike | None = None,
    power: int | None = None,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
    jobs: int | None = 1,
    executor: Executor | None = None,
    scheduler: str | None = None,
) -> Any:
    """Return T_i · T_j as a `Matrix` on the paths of `matrix`. The factors are counted from 1.

    Without `irrep` it has a block for each total irrep. Without `pair`, more than two factors
    give a dictionary with the matrix of every pair.

    >>> interaction(3, 3, "3bar", "3bar", pair=(1, 3), irrep=1)
    [      -1/3  -sqrt(2)/2]
    [-sqrt(2)/2        -5/6]
    """
    job = interaction_job(factors, pair, irrep, power, settings_from(locals()))
    admit(Cost("these matrices", memory=job.size().rows * BYTES_OF_AN_INTERACTION), limits)
    matrices = {x: job.matrix(x) for x in job.pairs}
    return matrices if len(matrices) > 1 else matrices[job.pairs[0]]
