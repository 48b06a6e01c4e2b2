"""`reduced` and `cg`: one coefficient."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf
from typing import Any, Literal, NamedTuple, overload

from su3cg.cache.source import CacheChoice, Source
from su3cg.caching import results
from su3cg.engine.bases.basis import Selection
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.canonical.blocks import Entry
from su3cg.engine.series import Coupling, Pair
from su3cg.engine.su2 import clebsch
from su3cg.errors import InputError, add_advice
from su3cg.exact import ZERO, Exact
from su3cg.features.coefficients.held import hold_if_worth_it, key_for
from su3cg.features.couplings import named_copy, occurring, one_copy
from su3cg.labels.coefficient import Coefficient, as_columns
from su3cg.labels.expressions import split_copy
from su3cg.labels.members import AnyMember, is_irrep_alone, key_of, read_member
from su3cg.labels.types import Irrep, MultipletLike, StateLike
from su3cg.output.progress import metered
from su3cg.output.result import Result, coefficient_fields, coefficient_title, ready
from su3cg.run.job import source_for
from su3cg.run.limits import Cost, admit, check_labels
from su3cg.run.settings import Settings, settings_from

Rho = int | Literal["all"] | None


class Members(NamedTuple):
    """The three multiplets or states of a coefficient, and the copy that is asked for."""

    a: AnyMember
    b: AnyMember
    c: AnyMember
    rho: Any


def read_members(a: Any, b: Any, c: Any, rho: Any, full: bool, settings: Settings) -> Members:
    """Read three multiplets, or with `full` three states. The label c may name the copy."""
    c, copy = split_copy(c)
    try:
        x, y, z = [read_member(label, settings.system, full) for label in (a, b, c)]
    except InputError as error:
        if alone := [label for label in (a, b, c) if is_irrep_alone(label)]:
            add_advice(error, _advice_on_irreps(alone, full, settings))
        raise
    if copy:
        rho = named_copy((x.irrep, y.irrep, z.irrep), copy, rho, settings)
    return Members(x, y, z, rho)


def _advice_on_irreps(irreps: Sequence[Any], full: bool, settings: Settings) -> str:
    """Say what to type if some labels of a coefficient are whole irreps."""
    names = [x if isinstance(x, str) else "{},{}".format(*Irrep(x)) for x in irreps]
    options = " --full" * full + " --basis so3" * (settings.basis is not CANONICAL)
    advice = f"`su3cg states {names[0]}{options}` lists the labels"
    if len(names) == 3:
        advice += f", and `su3cg table {' '.join(names)}{options}` gives all coefficients"
    return advice


def values_by_copy(members: Members, settings: Settings, in_loop: bool = False) -> dict[int, Exact]:
    """Return the coefficient of each copy that is asked for: reduced, or for states full.

    A caller who may be `in_loop` gets small couplings from memory, and not through the cache.
    """
    x, y, z, rho, basis = *map(key_of, members[:3]), members.rho, settings.basis
    coupling = Coupling((x[0], x[1]), (y[0], y[1]), (z[0], z[1]))
    multiplet, entry = (z[2], z[3]), (x[2], x[3], y[2], y[3])
    check_labels(coupling, settings.limits)
    known = results.get(key_for(coupling, settings)) if in_loop else None
    if known and type(rho) is int and 0 < rho <= len(known):
        rhos: Sequence[int] = (rho,)
    else:
        coupling = occurring(*coupling)
        rhos = coupling.rhos if rho == "all" else (one_copy(coupling, rho),)
    is_full = len(x) > 4
    factor = clebsch(*(n for key in (x, y, z) for n in (basis.spin(key), key[4]))) if is_full else 1
    if factor and known:
        values = [known[rho - 1](multiplet, entry) for rho in rhos]
    elif factor and basis.couples(coupling, x, y, z):
        values = _compute(coupling, rhos, multiplet, entry, settings, in_loop)
    else:
        values = [ZERO] * len(rhos)
    return dict(zip(rhos, [x * factor for x in values] if is_full else values, strict=True))


def _compute(
    coupling: Coupling,
    rhos: Sequence[int],
    multiplet: Pair,
    entry: Entry,
    settings: Settings,
    in_loop: bool,
) -> list[Exact]:
    """Return the reduced coefficient of each of these copies, from the cache or the engine."""
    basis, selection = settings.basis, Selection(coupling, rhos, (multiplet,), entry)
    seconds = admit(Cost.of("this coefficient", basis.size(selection, False)), settings.limits)
    if not basis.needs_seeds(selection):
        [values] = CANONICAL.entry_values(selection, entry, Source(settings.convention))
        return list(values.exact())
    key = *key_for(coupling, settings), selection
    if in_loop and (known := results.get(key)):
        return list(known)
    if in_loop and (copies := hold_if_worth_it(selection, seconds, settings)):
        return [copies[rho - 1](multiplet, entry) for rho in rhos]
    with (
        metered("coefficient", seconds, wanted=settings.progress, steps=False),
        source_for(seconds if in_loop else inf, settings) as source,
    ):
        found = [x for sheet in source.sheets(basis, selection) for x in sheet.values.exact()]
    results.keep(key, tuple(found))
    return found


def coefficients_result(rows: Sequence[Coefficient], settings: Settings) -> Result:
    """Return the result for coefficients that share their labels in a and b."""
    system, full = settings.system, len(key_of(rows[0].a)) > 4

    def for_people(screen: Any, parts: Any) -> Any:
        from su3cg.output.isoscalar import by_irrep

        return by_irrep(screen, parts, system)

    title = coefficient_title(system, full, settings.convention.name)
    parts = map(as_columns, [rows])
    return ready(title, coefficient_fields(system, full), parts)._replace(for_people=for_people)


def copies_result(members: Members, values: dict[int, Exact], settings: Settings) -> Result:
    """Return the result for the copies of one coefficient, of which a lone one stands bare."""
    a, b, c, _ = members
    rows = [Coefficient(a, b, c, rho, x) for rho, x in values.items()]
    return coefficients_result(rows, settings)._replace(number=None if rows[1:] else rows[0].value)


def _coefficient(members: Members, settings: Settings) -> Exact | tuple[Exact, ...]:
    values = tuple(values_by_copy(members, settings, in_loop=True).values())
    return values if members.rho == "all" else values[0]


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
    rho: Rho = None,
    *,
    convention: str = "paper",
    labels: str | None = None,
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
) -> Exact | tuple[Exact, ...]:
    """Return the reduced coefficient (isoscalar factor) <a; b || c> of three multiplets.

    A repeated irrep needs `rho`: a copy number from 1, or "all" for a tuple with every copy.
    Or c names its copy, as in "8_2:N" or "8s:N".
    In the `paper` convention, the coefficient with a and c at their highest weights and the largest
    I_b is positive (Martins, Suffak and de Guise, eq:phaseconvention).

    >>> reduced("3,2:2,3/2", "3,0:2,1/2", "0,5:4,2")
    sqrt(3)/5
    >>> reduced("8:1,1", "8:hw", "8:hw", rho="all")
    (1/2, -3*sqrt(5)/10)
    """
    settings = settings_from(locals())
    return _coefficient(read_members(a, b, c, rho, False, settings), settings)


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
    rho: Rho = None,
    *,
    convention: str = "paper",
    labels: str | None = None,
    basis: str = "canonical",
    cache: CacheChoice = True,
    limits: bool = True,
) -> Exact | tuple[Exact, ...]:
    """Return the full coefficient <a; b | c> of three states; `rho` is as in `reduced`.

    It is the reduced coefficient times the Condon-Shortley SU(2) coefficient, in the order a, b.

    >>> cg("(5,1)241;3/2", "(4,0)121;3/2", "(3,4)362;2")
    -7*sqrt(2)/40
    """
    settings = settings_from(locals())
    return _coefficient(read_members(a, b, c, rho, True, settings), settings)
