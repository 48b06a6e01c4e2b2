"""T_i · T_j for people: a numbered legend of the paths, and a matrix for each pair and irrep."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, product

from su3cg.engine.paths import Path
from su3cg.engine.rows import Columns, Values
from su3cg.engine.series import Pair, multiplicity
from su3cg.exact import ZERO
from su3cg.labels.types import irrep_title
from su3cg.output.terminal import Screen, fitting_groups

_Cells = dict[tuple[int, int], tuple[str, ...]]
"""The value cells of the elements that are not zero, by row and column."""

_LARGEST_MATRIX = 24
"""With more paths than this, a matrix is mostly zeros, so its other elements are listed."""


def _operators(
    screen: Screen, parts: Iterable[Columns], pairs: Sequence[Pair], totals: Iterable[Pair]
) -> Iterator[tuple[Pair, Pair, _Cells]]:
    """Yield each pair and total irrep with its elements, of which a zero operator has none."""
    groups = groupby(parts, lambda part: part.labels[0].keys[0])
    key, some = next(groups, (None, iter(())))
    for pair, total in product(pairs, totals):
        elements: _Cells = {}
        if key == (*pair, *total):
            for part in some:
                places = zip(part.for_each_row(1, int), part.for_each_row(2, int), strict=True)
                elements.update(zip(places, screen.values(part.values), strict=True))
            key, some = next(groups, (None, iter(())))
        yield pair, total, elements


def _steps(factors: Sequence[Pair], path: Path) -> list[str]:
    """Return the irrep after each coupling, with its copy where it is repeated."""
    befores = [factors[0], *(irrep for irrep, _ in path[:-1])]
    return [
        irrep_title(irrep) + f" rho={rho}" * (multiplicity(before, factor, irrep) > 1)
        for before, factor, (irrep, rho) in zip(befores, factors[1:], path, strict=True)
    ]


def _legend(
    screen: Screen, factors: Sequence[Pair], paths: Mapping[Pair, Sequence[Path]]
) -> Iterator[str]:
    yield screen.line("A path names the irrep of the first two factors, then of three, and so on.")
    headings = ["path", *(f"1-{last}" for last in range(2, len(factors))), "total"]
    rows = (
        [str(number), *map(screen.spelled, _steps(factors, path))]
        for some in paths.values()
        for number, path in enumerate(some)
    )
    yield "\n"
    yield from screen.tables(headings, rows)


def _matrix(screen: Screen, cells: Mapping[tuple[int, int], str], size: int) -> Iterator[str]:
    """Yield a square matrix, with as many columns side by side as fit."""
    columns = [[cells.get((i, k), " 0") for i in range(size)] for k in range(size)]
    widths = [max(3, *map(len, column)) for column in columns]
    for group in fitting_groups(widths, screen.width - len(f"path{screen.gap}"), len(screen.gap)):
        rows = [[str(i), *(columns[k][i] for k in group)] for i in range(size)]
        yield "\n" * (group[0] > 0) + screen.table(["path", *(f" {k}" for k in group)], rows)


def interaction_layout(
    screen: Screen,
    parts: Iterable[Columns],
    factors: Sequence[Pair],
    pairs: Sequence[Pair],
    paths: Mapping[Pair, Sequence[Path]],
    both_values: bool,
) -> Iterator[str]:
    """Yield the text for these pairs, and for the total irreps that `paths` has.

    A matrix shows one kind of value, unless the user has asked for `both_values`.
    """
    operators = _operators(screen, parts, pairs, paths)
    if all((0, 0) in (factors[i - 1], factors[j - 1]) for i, j in pairs):
        yield screen.line("The operator is zero, since the generators of a singlet are.")
        return
    [zero] = screen.values(Values.of([ZERO]))
    if len(factors) == 2:
        yield screen.line("On each irrep it is a number, which is the same for every copy.")
        rows = ([irrep_title(c), str(len(paths[c])), *x.get((0, 0), zero)] for _, c, x in operators)
        yield from screen.tables(["total", "copies", *screen.value_headings], rows)
        return
    yield from _legend(screen, factors, paths)
    shown = range(len(zero) if both_values else 1)
    for (i, j), total, elements in operators:
        name, size = f"T_{i} . T_{j} in {irrep_title(total)}", len(paths[total])
        if not elements or size == 1:
            values = (elements[0, 0][kind].strip() for kind in shown) if elements else ["zero"]
            yield "\n" + screen.line(f"{name} is {' = '.join(values)}")
            continue
        yield "\n" + screen.line(name, "bold")
        if size > _LARGEST_MATRIX:
            listed = ([*map(str, place), *cells] for place, cells in elements.items())
            yield from screen.tables(["row", "column", *screen.value_headings], listed)
            continue
        for kind in shown:
            yield "\n" * kind
            yield from _matrix(screen, {place: x[kind] for place, x in elements.items()}, size)
