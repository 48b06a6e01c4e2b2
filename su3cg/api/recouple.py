"""The functions of `su3cg.recouple`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TypeVar

from su3cg.api.arrays import Matrix
from su3cg.compute import recoupled
from su3cg.compute.source import CacheChoice, opened
from su3cg.engine import recoupling
from su3cg.engine.recoupling import Rows, Seeds, Triple, schemes
from su3cg.engine.series import Coupling, Pair
from su3cg.errors import InputError
from su3cg.labels.parsing import is_star
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, IrrepLike, irrep_of, titled
from su3cg.output.progress import metered
from su3cg.plan import cost
from su3cg.plan.limits import check_labels, check_work
from su3cg.plan.requests import copies_of, occurring

_Label = TypeVar("_Label")
_Scheme = tuple[Irrep, int, int]


def _irreps(labels: Sequence[IrrepLike], convention: str, limits: bool) -> list[Irrep]:
    label_system(None, convention)
    irreps = list(map(Irrep, labels))
    check_labels(irreps, limits)
    return irreps


def _check(couplings: Sequence[Coupling], names: Sequence[str]) -> None:
    for coupling, name in zip(couplings, names, strict=True):
        try:
            occurring(*coupling)
        except InputError as error:
            raise InputError(f"the coupling {name} fails: {error}") from None


@contextmanager
def _recoupler(
    seconds: float, convention: str, cache: CacheChoice, limits: bool, progress: bool
) -> Iterator[recoupled.Recoupler]:
    check_work(seconds, limits, "this recoupling")
    with opened(cache) as store, metered("recoupling", seconds, wanted=progress, steps=False):
        yield recoupled.Recoupler(convention, store)


def _matrix(
    rows: Sequence[_Label], columns: Sequence[_Label], values: Rows
) -> Matrix[_Label, _Label]:
    entries = {(i, k): x for i, row in enumerate(values) for k, x in enumerate(row) if x}
    return Matrix(rows, columns, entries)


_NAMES = {
    "ab": ("A x B -> AB", "AB x C -> TOTAL"),
    "u": ("B x C -> BC", "A x BC -> TOTAL"),
    "z": ("A x C -> AC", "AC x B -> TOTAL"),
}


def _middles(kind: str, factors: Triple, label: IrrepLike, total: Pair, limits: bool) -> list[Pair]:
    if not is_star(label):
        middle = Irrep(label)
        check_labels([middle], limits)
        _check(schemes(kind, factors, middle, total), _NAMES[kind])
        return [middle]
    count = cost.couplings(*recoupled.candidates(kind, factors, total))
    check_work(count**2 * 1e-5, limits, "the whole matrix")
    found = recoupled.intermediates(kind, factors, total)
    if not found:
        raise InputError(f"{titled(total)} does not occur in {' x '.join(map(titled, factors))}")
    return found


def _three(
    kind: str,
    labels: Sequence[IrrepLike],
    convention: str,
    cache: CacheChoice,
    limits: bool,
    progress: bool,
) -> Matrix[_Scheme, _Scheme]:
    a, b, c, total = _irreps([*labels[:3], labels[5]], convention, limits)
    factors = a, b, c
    lefts, rights = (
        _middles("ab", factors, labels[3], total, limits),
        _middles(kind, factors, labels[4], total, limits),
    )
    seconds = recoupled.seconds(kind, factors, total, lefts, rights)
    with _recoupler(seconds, convention, cache, limits, progress) as recoupler:
        blocks = recoupler.three(kind, factors, total, lefts, rights)
    rows, columns = (
        [
            (irrep_of(middle), inner, outer)
            for middle in middles
            for inner, outer in recoupled.copy_numbers(schemes(side, factors, middle, total))
        ]
        for side, middles in (("ab", lefts), (kind, rights))
    )
    values = [
        [value for part in parts for value in part]
        for ab in lefts
        for parts in zip(*(blocks[ab, other] for other in rights), strict=True)
    ]
    return _matrix(rows, columns, values)


def u(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    ab: IrrepLike,
    bc: IrrepLike,
    total: IrrepLike,
    *,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[tuple[Irrep, int, int], tuple[Irrep, int, int]]:
    """<a,(bc); total | (ab),c; total>.

    Rows are (ab, rho_ab, rho_ab_c), and columns (bc, rho_bc, rho_a_bc).

    "*" for `ab` or `bc` stands for every irrep; with both, the matrix is orthogonal.

    >>> u(3, 3, 3, "*", "*", 8)
    [     -1/2  sqrt(3)/2]
    [sqrt(3)/2        1/2]
    """
    return _three("u", (a, b, c, ab, bc, total), convention, cache, limits, progress)


def z(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    ab: IrrepLike,
    ac: IrrepLike,
    total: IrrepLike,
    *,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[tuple[Irrep, int, int], tuple[Irrep, int, int]]:
    """<(ac),b; total | (ab),c; total>, labelled as `u` is; columns are (ac, rho_ac, rho_ac_b).

    >>> z(3, 3, 3, 6, 6, 8)
    [-1/2]
    """
    return _three("z", (a, b, c, ab, ac, total), convention, cache, limits, progress)


def nine(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    d: IrrepLike,
    ab: IrrepLike,
    cd: IrrepLike,
    ac: IrrepLike,
    bd: IrrepLike,
    total: IrrepLike,
    *,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[tuple[int, ...], tuple[int, ...]]:
    """<(ac),(bd); total | (ab),(cd); total>.

    Rows are (rho_ab, rho_cd, rho_ab_cd), and columns (rho_ac, rho_bd, rho_ac_bd).

    >>> nine(3, "3bar", "3bar", 3, 1, 1, 1, 1, 1)
    [1/3]
    """
    irreps = _irreps((a, b, c, d, ab, cd, ac, bd, total), convention, limits)
    ours, theirs = recoupled.couplings_of("nine", irreps)
    names = (
        "A x B -> AB",
        "C x D -> CD",
        "AB x CD -> TOTAL",
        "A x C -> AC",
        "B x D -> BD",
        "AC x BD -> TOTAL",
    )
    _check([*ours, *theirs], names)
    check_work(sum(map(cost.seeds, [*ours, *theirs])), limits, "this recoupling")
    middles, factors = recoupled.nine_intermediates(irreps), (irreps[4], irreps[2], irreps[3])
    seconds = 4 * recoupled.seconds("u", factors, irreps[8], middles, [irreps[5]]) if middles else 0
    with _recoupler(seconds, convention, cache, limits, progress) as recoupler:
        values = recoupler.block("nine", irreps)
    return _matrix(recoupled.copy_numbers(ours), recoupled.copy_numbers(theirs), values)


def _between_copies(
    function: Callable[[Coupling, Seeds], Rows],
    labels: Sequence[IrrepLike],
    convention: str,
    cache: CacheChoice,
    limits: bool,
    progress: bool,
) -> Matrix[int, int]:
    coupling = occurring(*_irreps(labels, convention, limits))
    rhos = copies_of(coupling, None)
    lowered = cost.path(coupling, coupling.c, None) if function is not recoupling.exchange else 0
    seconds = cost.seeds(coupling) * (2 + 3 * len(rhos)) + lowered * len(rhos)
    with _recoupler(seconds, convention, cache, limits, progress) as recoupler:
        return _matrix(rhos, rhos, function(coupling, recoupler.seeds))


def exchange(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    *,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[int, int]:
    """The orthogonal X with <a; b | c>_rho = sum over rho' of X[rho, rho'] <b; a | c>_rho'.

    >>> exchange(8, 8, 8)
    [-1  0]
    [ 0  1]
    """
    return _between_copies(recoupling.exchange, (a, b, c), convention, cache, limits, progress)


def conjugation(
    a: IrrepLike,
    b: IrrepLike,
    c: IrrepLike,
    *,
    zeta: bool = False,
    convention: str = "paper",
    cache: CacheChoice = True,
    limits: bool = True,
    progress: bool = False,
) -> Matrix[int, int]:
    """The orthogonal K with <a; b | c>_r = sum over s of K[r, s] f_a f_b f_c <a*; b* | c*>_s.

    The conjugate of a state of (p,q) has the same I and the occupations p + q - nu_i, and its
    phase is f = (-1)**(nu2 - q), which is 1 at the highest weight.

    With `zeta` it is the phase of isoscalar tables, in
    <a; b || c> = zeta (-1)**(I_a + I_b - I_c) <a*; b* || c*>.

    >>> conjugation(3, 3, 6)
    [1]
    """
    function = partial(recoupling.conjugation, zeta=zeta)
    return _between_copies(function, (a, b, c), convention, cache, limits, progress)
