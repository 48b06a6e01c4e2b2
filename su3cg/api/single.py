"""`reduced` and `cg`: one coefficient."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal, overload

from su3cg.compute import single
from su3cg.compute.source import CacheChoice
from su3cg.engine.bases import CANONICAL, Basis
from su3cg.engine.blocks import allowed, triangle
from su3cg.engine.series import Coupling
from su3cg.exact import ZERO, Exact
from su3cg.labels.members import AnyMember, key_of, read_member
from su3cg.labels.products import split_copy
from su3cg.labels.systems import System, label_system
from su3cg.labels.types import MultipletLike, StateLike
from su3cg.output.progress import metered
from su3cg.plan.limits import check_labels, check_work
from su3cg.plan.requests import Request, copies_of, occurring, one_copy

Copy = int | Literal["all"] | None


def read_coupling(
    a: Any, b: Any, c: Any, rho: Any, system: System, full: bool, convention: str, limits: bool
) -> tuple[AnyMember, AnyMember, AnyMember, Any]:
    """The three multiplets or states, and `rho` or the copy that c names."""
    c, copy = split_copy(c)
    x, y, z = [read_member(label, system, full) for label in (a, b, c)]
    if copy:
        from su3cg.plan.copies import named_copy

        rho = named_copy((x.irrep, y.irrep, z.irrep), copy, rho, convention, limits)
    return x, y, z, rho


def copies(
    a: AnyMember,
    b: AnyMember,
    c: AnyMember,
    rho: Copy,
    basis: Basis,
    convention: str,
    cache: CacheChoice,
    limits: bool,
    progress: bool = False,
) -> dict[int, Exact]:
    """The coefficient of each copy that `rho` asks for: reduced, or for states full."""
    x, y, z = key_of(a), key_of(b), key_of(c)
    coupling, multiplet, entry = (
        Coupling((x[0], x[1]), (y[0], y[1]), (z[0], z[1])),
        (z[2], z[3]),
        (x[2], x[3], y[2], y[3]),
    )
    check_labels(coupling, limits)
    known = single.remembered(coupling, convention, cache) if basis is CANONICAL else None
    if known and type(rho) is int and 0 < rho <= len(known):
        rhos: Sequence[int] = (rho,)
    else:
        coupling = occurring(*coupling)
        rhos = copies_of(coupling, None) if rho == "all" else (one_copy(coupling, rho),)
    factor = _su2_factor(basis, x, y, z) if len(x) > 4 else None
    if factor is not None and not factor:
        values = [ZERO] * len(rhos)
    elif known:
        values = single.from_blocks(coupling, known, rhos, multiplet, entry)
    elif min(triangle(*map(basis.spin, (x, y, z)))) < 0 or (
        basis is CANONICAL and not allowed(coupling, multiplet, entry)
    ):
        values = [ZERO] * len(rhos)
    else:
        request = Request(coupling, convention, rhos, (multiplet,), entry, basis=basis)
        seconds = request.size().seconds
        check_work(seconds, limits, "this coefficient")
        with metered("coefficient", seconds, wanted=progress, steps=False):
            values = single.coefficients(request, multiplet, entry, cache)
    return dict(zip(rhos, values if factor is None else map(factor.__mul__, values), strict=True))


def _su2_factor(basis: Basis, *states: tuple[int, ...]) -> Exact:
    from su3cg.engine.su2 import clebsch

    return clebsch(*(x for key in states for x in (basis.spin(key), key[4])))


def _unpacked(values: dict[int, Exact], rho: Copy) -> Exact | tuple[Exact, ...]:
    return tuple(values.values()) if rho == "all" else next(iter(values.values()))


@overload
def reduced(
    a: MultipletLike, b: MultipletLike, c: MultipletLike, rho: int | None = ..., *,
    convention: str = ..., labels: str | None = ..., basis: str = ...,
    cache: CacheChoice = ..., limits: bool = ...,
) -> Exact: ...  # fmt: skip
@overload
def reduced(
    a: MultipletLike, b: MultipletLike, c: MultipletLike, rho: Literal["all"], *,
    convention: str = ..., labels: str | None = ..., basis: str = ...,
    cache: CacheChoice = ..., limits: bool = ...,
) -> tuple[Exact, ...]: ...  # fmt: skip
def reduced(
    a: MultipletLike,
    b: MultipletLike,
    c: MultipletLike,
    rho: Copy = None,
    *,
    convention: str = "paper",
    labels: str | None = None,
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
) -> Exact | tuple[Exact, ...]:
    """The reduced coefficient (isoscalar factor) <a; b || c> of three multiplets.

    A repeated irrep needs `rho`: a copy number from 1, or "all" for a tuple with every copy.
    Or c names its copy, as in "8_2:N" or "8s:N".
    In the `paper` convention, the coefficient with a and c at their highest weights and the largest
    I_b is positive (Martins, Suffak and de Guise, eq:phaseconvention).

    >>> reduced("3,2:2,3/2", "3,0:2,1/2", "0,5:4,2")
    sqrt(3)/5
    >>> reduced("8:1,1", "8:hw", "8:hw", rho="all")
    (1/2, -3*sqrt(5)/10)
    """
    system = label_system(labels, convention, basis)
    x, y, z, rho = read_coupling(a, b, c, rho, system, False, convention, limits)
    return _unpacked(copies(x, y, z, rho, system.basis, convention, cache, limits), rho)


@overload
def cg(
    a: StateLike, b: StateLike, c: StateLike, rho: int | None = ..., *,
    convention: str = ..., labels: str | None = ..., basis: str = ...,
    cache: CacheChoice = ..., limits: bool = ...,
) -> Exact: ...  # fmt: skip
@overload
def cg(
    a: StateLike, b: StateLike, c: StateLike, rho: Literal["all"], *,
    convention: str = ..., labels: str | None = ..., basis: str = ...,
    cache: CacheChoice = ..., limits: bool = ...,
) -> tuple[Exact, ...]: ...  # fmt: skip
def cg(
    a: StateLike,
    b: StateLike,
    c: StateLike,
    rho: Copy = None,
    *,
    convention: str = "paper",
    labels: str | None = None,
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
) -> Exact | tuple[Exact, ...]:
    """The full coefficient <a; b | c> of three states; `rho` is as in `reduced`.

    It is the reduced coefficient times the Condon-Shortley SU(2) coefficient, in the order a, b.

    >>> cg("(5,1)241;3/2", "(4,0)121;3/2", "(3,4)362;2")
    -7*sqrt(2)/40
    """
    system = label_system(labels, convention, basis)
    x, y, z, rho = read_coupling(a, b, c, rho, system, True, convention, limits)
    return _unpacked(copies(x, y, z, rho, system.basis, convention, cache, limits), rho)
