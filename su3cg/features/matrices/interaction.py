"""`interaction`: T_i · T_j in the coupled basis, by recoupling."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import accumulate, chain, combinations
from typing import TYPE_CHECKING, Any

from su3cg.cache.source import CacheChoice, Source
from su3cg.caching import LARGEST_RESULT, bytes_of
from su3cg.engine.costs import Size
from su3cg.engine.interaction import Elements, elements
from su3cg.engine.paths import Choice, Paths, Steps, coupling_steps
from su3cg.engine.permutations import characters
from su3cg.engine.rows import Columns, Labels, Values, integers
from su3cg.engine.series import Coupling, Pair
from su3cg.errors import InputError, shorten
from su3cg.features.command_rows import CommandRows
from su3cg.features.irreps.powers import repeat_factor
from su3cg.features.matrices.factors import LabelledPath, checked_steps, symbol_matrix
from su3cg.features.matrices.interaction_costs import InteractionWork, interaction_work, paths_cost
from su3cg.features.sparse_matrix import Matrix, MatrixStore, keep_matrix, numbered
from su3cg.labels.expressions import factors_of
from su3cg.labels.types import Irrep, IrrepLike, irrep_title, unchecked_irrep
from su3cg.memo import Memo, once
from su3cg.output.matrix_text import path_columns
from su3cg.output.result import NUMBERS, Column, Field
from su3cg.run.job import Job
from su3cg.run.limits import admit, check_labels
from su3cg.run.repeats import Kept, remembered
from su3cg.run.runner import whole_result
from su3cg.run.settings import Settings, settings_from

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from su3cg.output.terminal import Screen

_TOTALS_AT_ONCE = 256
"""Two factors take less time for a total irrep than a task does."""
_TOTALS_KEPT = 16


class _PathElements(Columns):
    """Some elements on the paths to one total irrep. Their labels are made at the first use.

    They are the pair with the total, the row, the column, each choice of the bra, and of the ket.
    """

    def __init__(self, paths: Paths, pair: Pair, found: Elements) -> None:
        self.paths, self._pair = paths, pair
        self.rows, self.columns, self.values = found

    @once
    def labels(self) -> tuple[Labels, ...]:
        paths, both = self.paths, (self.rows, self.columns)
        numbers = [Labels(range(paths.count), integers(x)) for x in both]
        choices = [
            Labels(keys, integers(taken)) for x in both for keys, taken in paths.choices_of(x)
        ]
        return Labels([(*self._pair, *paths.total)]), *numbers, *choices

    def between(self, start: int, stop: int) -> _PathElements:
        rows, columns = self.rows[start:stop], self.columns[start:stop]
        found = Elements(rows, columns, self.values.between(start, stop))
        return _PathElements(self.paths, self._pair, found)


def _cells_of_choice(choice: Choice) -> tuple[int, ...]:
    return *choice[0], choice[1]


def _copy_of_choice(choice: Choice) -> tuple[int]:
    return choice[1:]


class _PathLabels(Sequence[LabelledPath]):
    """The paths to each total irrep, as users get them. They are listed when they are read."""

    def __init__(self, totals: Sequence[Paths]) -> None:
        self.totals = totals

    def __len__(self) -> int:
        return sum(paths.count for paths in self.totals)

    def __iter__(self) -> Iterator[LabelledPath]:
        return chain.from_iterable(paths.listed(unchecked_irrep) for paths in self.totals)

    def __getitem__(self, position: Any) -> Any:
        return list(self)[position]

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (list(self),)


class InteractionJob(Job):
    """The elements of T_i · T_j for some pairs and total irreps, as `_PathElements`."""

    name = "interaction"

    def __init__(self, totals: Sequence[Paths], pairs: Sequence[Pair], settings: Settings) -> None:
        self.totals, self.pairs, self.settings = totals, pairs, settings

    def title(self) -> str:
        factors = " x ".join(map(irrep_title, self.totals[0].factors))
        return f"T_i . T_j in {factors}, convention: {self.settings.convention.name}"

    def fields(self) -> list[Field]:
        fields = [Field(list(map(Column, ("i", "j", "p_c", "q_c")))), *NUMBERS]
        for end in "_bra", "_ket":
            columns = [Column(name + end) for name in path_columns(len(self.totals[0].factors))]
            fields += (
                Field(columns[i : i + 3], _cells_of_choice) for i in range(0, len(columns), 3)
            )
            fields.append(Field([Column("rho" + end)], _copy_of_choice))
        return fields

    def split(self) -> Iterator[InteractionJob]:
        for pair in self.pairs:
            at_once = _TOTALS_AT_ONCE if len(self.totals[0].factors) == 2 else 1
            for start in range(0, len(self.totals), at_once):
                yield InteractionJob(self.totals[start : start + at_once], [pair], self.settings)

    def size(self) -> Size:
        return self.work.size

    @once
    def work(self) -> InteractionWork:
        totals = self.totals
        counts = totals.counts if isinstance(totals, _Totals) else [x.count for x in totals]
        return interaction_work(totals, counts, self.pairs)

    def compute(self, source: Source) -> Iterator[Columns]:
        symbols = partial(symbol_matrix, source)
        for pair in self.pairs:
            for paths in self.totals:
                found = elements(paths, pair, source.convention, symbols)
                yield from _PathElements(paths, pair, found).pieces()

    def for_people(self, screen: Screen, parts: Iterable[Columns]) -> Iterable[str]:
        from su3cg.output.interaction_text import interaction_layout

        paths = {x.total: x.listed(unchecked_irrep) for x in self.totals}
        style = self.settings.style
        both = style.values == "both" or style.digits is not None
        return interaction_layout(screen, parts, self.totals[0].factors, self.pairs, paths, both)

    def matrix(self, pair: Pair) -> Matrix[LabelledPath, LabelledPath]:
        """Return the operator of one pair, with a block on the diagonal for each total irrep."""
        job = InteractionJob(self.totals, [pair], self.settings) if self.pairs[1:] else self
        parts: list[Any] = whole_result(job)
        firsts = accumulate((paths.count for paths in self.totals), initial=0)
        first_of = {paths.total: first for paths, first in zip(self.totals, firsts, strict=False)}
        rows, columns, labels = integers([]), integers([]), _PathLabels(self.totals)
        for part in parts:
            rows += integers(part.rows + first_of[part.paths.total])
            columns += integers(part.columns + first_of[part.paths.total])
        values = Values.join(part.values for part in parts)
        found = numbered((len(labels),) * 2, rows, columns, values)
        return Matrix._of(MatrixStore(labels, labels, found, CommandRows(self.fields(), parts)))


class _Totals(Sequence[Paths]):
    """The paths to each irrep of a product. They are made for one irrep at a time, on demand."""

    def __init__(self, factors: Sequence[Pair], steps: Steps, counts: dict[Pair, int]) -> None:
        """The steps are those before the last factor, and `counts` has the paths of each irrep."""
        self._factors, self._steps, self._irreps = factors, steps, sorted(counts)
        self.counts = [counts[irrep] for irrep in self._irreps]
        self._reached = sorted({x.c for x in steps[-1]}) if steps else [factors[0]]
        self._recent = Memo(self._paths, limit=_TOTALS_KEPT)

    def _paths(self, total: Pair) -> Paths:
        last = (Coupling(a, self._factors[-1], total) for a in self._reached)
        return Paths(self._factors, total, [*self._steps, [x for x in last if x.multiplicity]])

    def __len__(self) -> int:
        return len(self._irreps)

    def __getitem__(self, position: Any) -> Any:
        chosen = self._irreps[position]
        return [self._recent[x] for x in chosen] if type(chosen) is list else self._recent[chosen]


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
    totals: Sequence[Paths]
    if final is None:
        counts = characters.decompose(factors)
        totals = _Totals(factors, coupling_steps(factors[:-1], None), counts)
        most = max(counts.values())
    else:
        totals = [Paths(factors, final[:], checked_steps(factors, final))]
        most = totals[0].count
    if most >= 2**31:
        raise InputError("an irrep of this product has more than 2^31 paths, too many for a matrix")
    job = InteractionJob(totals, pairs, settings)
    admit(job.work.cost(settings.style, final is not None), limits)
    return job


def _keep(found: Any) -> Kept:
    """Return one matrix, or a dictionary of them, in the form that `remembered` keeps."""
    matrices = found if isinstance(found, dict) else {None: found}
    kept = {pair: keep_matrix(matrix) for pair, matrix in matrices.items()}
    size = sum(size for _, size in kept.values())
    if size <= LARGEST_RESULT:
        size += bytes_of(next(iter(matrices.values()))._store.rows.totals)
    if not isinstance(found, dict):
        return kept[None][0], size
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
    admit(job.work.cost_of_holding(), limits)
    job.totals = list(job.totals)
    matrices = {x: job.matrix(x) for x in job.pairs}
    return matrices if len(matrices) > 1 else matrices[job.pairs[0]]
