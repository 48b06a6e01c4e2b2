"""`reduced` and `cg`: one coefficient."""

from __future__ import annotations

from typing import Literal, overload

from su3cg.compute.source import CacheChoice, opened, sheets_of
from su3cg.engine.blocks import allowed
from su3cg.exact import ZERO, Exact
from su3cg.labels.systems import label_system
from su3cg.labels.types import Member, Multiplet, MultipletLike, State, StateLike, indices
from su3cg.output.progress import metered
from su3cg.plan.limits import check_labels, check_work
from su3cg.plan.requests import Request, copies_of, occurring, one_copy

Copy = int | Literal["all"] | None


def copies(
    a: Member,
    b: Member,
    c: Member,
    rho: Copy,
    convention: str,
    cache: CacheChoice,
    limits: bool,
    progress: bool = False,
) -> dict[int, Exact]:
    """The coefficient of each copy that `rho` asks for: reduced, or for states full."""
    check_labels((a.irrep, b.irrep, c.irrep), limits)
    coupling = occurring(a.irrep, b.irrep, c.irrep)
    rhos = copies_of(coupling, None) if rho == "all" else (one_copy(coupling, rho),)
    multiplet, entry = indices(c), (*indices(a), *indices(b))
    factor = _su2_factor(a, b, c)
    if not factor or not allowed(coupling, multiplet, entry):
        return dict.fromkeys(rhos, ZERO)
    request = Request(coupling, convention, rhos, (multiplet,), entry)
    seconds = request.size().seconds
    check_work(seconds, limits, "this coefficient")
    with (
        opened(cache, remember=True) as store,
        metered("coefficient", seconds, wanted=progress, steps=False),
    ):
        lines = {sheet.rho: sheet.text for sheet in sheets_of(request, store)}
    return {rho: Exact(line.rstrip().rpartition(",")[2]) * factor for rho, line in lines.items()}


def _su2_factor(*members: Member) -> Exact | int:
    spins = [x for s in members if isinstance(s, State) for x in (int(2 * s.I), s.nu2 - s.nu3)]
    if not spins:
        return 1
    from su3cg.engine.su2 import clebsch

    return clebsch(*spins)


def _unpacked(values: dict[int, Exact], rho: Copy) -> Exact | tuple[Exact, ...]:
    return tuple(values.values()) if rho == "all" else next(iter(values.values()))


@overload
def reduced(
    a: MultipletLike, b: MultipletLike, c: MultipletLike, rho: int | None = ..., *,
    convention: str = ..., labels: str | None = ..., cache: CacheChoice = ..., limits: bool = ...,
) -> Exact: ...  # fmt: skip
@overload
def reduced(
    a: MultipletLike, b: MultipletLike, c: MultipletLike, rho: Literal["all"], *,
    convention: str = ..., labels: str | None = ..., cache: CacheChoice = ..., limits: bool = ...,
) -> tuple[Exact, ...]: ...  # fmt: skip
def reduced(
    a: MultipletLike,
    b: MultipletLike,
    c: MultipletLike,
    rho: Copy = None,
    *,
    convention: str = "paper",
    labels: str | None = None,
    cache: CacheChoice = True,
    limits: bool = True,
) -> Exact | tuple[Exact, ...]:
    """The reduced coefficient (isoscalar factor) <a; b || c> of three multiplets.

    A repeated irrep needs `rho`: a copy number from 1, or "all" for a tuple with every copy.
    In the `paper` convention, the coefficient with a and c at their highest weights and the largest
    I_b is positive (Martins, Suffak and de Guise, eq:phaseconvention).

    >>> reduced("3,2:2,3/2", "3,0:2,1/2", "0,5:4,2")
    sqrt(3)/5
    >>> reduced("8:1,1", "8:hw", "8:hw", rho="all")
    (1/2, -3*sqrt(5)/10)
    """
    system = label_system(labels, convention).name
    x, y, z = (Multiplet(label, labels=system) for label in (a, b, c))
    return _unpacked(copies(x, y, z, rho, convention, cache, limits), rho)


@overload
def cg(
    a: StateLike, b: StateLike, c: StateLike, rho: int | None = ..., *,
    convention: str = ..., labels: str | None = ..., cache: CacheChoice = ..., limits: bool = ...,
) -> Exact: ...  # fmt: skip
@overload
def cg(
    a: StateLike, b: StateLike, c: StateLike, rho: Literal["all"], *,
    convention: str = ..., labels: str | None = ..., cache: CacheChoice = ..., limits: bool = ...,
) -> tuple[Exact, ...]: ...  # fmt: skip
def cg(
    a: StateLike,
    b: StateLike,
    c: StateLike,
    rho: Copy = None,
    *,
    convention: str = "paper",
    labels: str | None = None,
    cache: CacheChoice = True,
    limits: bool = True,
) -> Exact | tuple[Exact, ...]:
    """The full coefficient <a; b | c> of three states; `rho` is as in `reduced`.

    It is the reduced coefficient times the Condon-Shortley SU(2) coefficient, in the order a, b.

    >>> cg("(5,1)241;3/2", "(4,0)121;3/2", "(3,4)362;2")
    -7*sqrt(2)/40
    """
    system = label_system(labels, convention).name
    x, y, z = (State(label, labels=system) for label in (a, b, c))
    return _unpacked(copies(x, y, z, rho, convention, cache, limits), rho)
