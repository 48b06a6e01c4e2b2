"""Checking the coupling and the copy that a user names, with errors that say what there is."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import islice
from typing import Any

from su3cg.cache.entries import pairs_text
from su3cg.caching import memoised_lookup
from su3cg.engine import costs
from su3cg.engine.canonical.recursion import exchange_parity
from su3cg.engine.conventions import Convention
from su3cg.engine.series import Coupling, Pair, dimension, series, symmetric_copies
from su3cg.errors import InputError, shorten, tell
from su3cg.labels.names import LARGEST_NAME, irreps_of_dimension
from su3cg.labels.types import irrep_title
from su3cg.run.limits import Cost, admit, check_labels
from su3cg.run.settings import Settings

_MOST_LISTED = 12
_OCTETS = Coupling((1, 1), (1, 1), (1, 1))


def occurring(a: Pair, b: Pair, c: Pair) -> Coupling:
    """Return the coupling, or raise an error that says what the product holds."""
    coupling = Coupling(a, b, c)
    if coupling.multiplicity:
        return coupling
    message = f"{irrep_title(c)} does not occur in {irrep_title(a)} x {irrep_title(b)}"
    content = list(islice(series(a, b), _MOST_LISTED + 1))
    if len(content) <= _MOST_LISTED:
        message += f", which holds only {', '.join(irrep_title(x.c) for x in content)}"
    else:
        message += f"; `su3cg decompose {pairs_text((a, b))}` lists the irreps that do"
    alike = irreps_of_dimension(size) if (size := dimension(c)) <= LARGEST_NAME else []
    for other in c[::-1], *alike, *(x[::-1] for x in alike):
        if Coupling(a, b, other).multiplicity:
            message += f". Books differ on bars and primes; did you mean {irrep_title(other)}?"
            break
    raise InputError(message)


def check_rho(rho: object, most: int, where: str) -> None:
    """Refuse a rho that is no whole number from 1 to `most`."""
    if isinstance(rho, bool) or not hasattr(rho, "__index__") or not 1 <= rho.__index__() <= most:
        valid = "1" if most == 1 else "1 or 2" if most == 2 else f"1 to {most}"
        raise InputError(f"rho = {rho!r} is not a copy of {where}; rho can be {valid}")


def copies_of(coupling: Coupling, rho: int | None) -> Sequence[int]:
    """Return every copy, or the one that was asked for."""
    if rho is None:
        return coupling.rhos
    a, b, c = map(irrep_title, coupling)
    check_rho(rho, coupling.multiplicity, f"{c} in {a} x {b}")
    return (int(rho),)


def one_copy(coupling: Coupling, rho: int | None) -> int:
    """Return the copy that was asked for, or the only one."""
    first, *others = copies_of(coupling, rho)
    if others:
        a, b, c = map(irrep_title, coupling)
        raise InputError(
            f"{c} occurs {others[-1]} times in {a} x {b}; give rho from 1 to {others[-1]}"
        )
    return first


@memoised_lookup
def _by_symmetry(coupling: Coupling, letter: str, convention: Convention, limits: bool) -> int:
    """Return the one copy with the exchange symmetry that s, a, d or f stands for."""
    a, b, c = map(irrep_title, coupling)
    if letter in "df" and coupling != _OCTETS:
        raise InputError("d and f name only the octets of 8 x 8; give the copy's number")
    if coupling.a != coupling.b:
        raise InputError(f"{a} x {b} has no exchange symmetry; give the copy's number, as in 8_2")
    word, parity, count = "symmetric", 1, symmetric_copies(coupling)
    if letter in "af":
        word, parity, count = "antisymmetric", -1, coupling.multiplicity - count
    if count != 1:
        raise InputError(
            f"{a} x {b} has {count or 'no'} {word} copies of {c}; give the copy's number"
        )
    admit(Cost("finding this copy", costs.seeds(coupling)), limits)
    for rho, seed in enumerate(convention.seeds(coupling), 1):
        if exchange_parity(coupling, seed) == parity:
            return rho
    raise InputError(
        f"no copy of {c} in {a} x {b} is {word} in the convention {convention}; "
        "--convention deswart has one"
    )


def named_copy(irreps: Any, copy: str, rho: Any, settings: Settings) -> int:
    """Return the number of a copy that is named as in 8_2 or 8s. A given `rho` must agree."""
    convention, limits = settings.convention, settings.limits
    check_labels(irreps, limits)
    coupling = occurring(*irreps)
    if copy.isdigit():
        [number] = copies_of(coupling, int(copy))
        if coupling == _OCTETS and convention.swaps_the_octets:
            message = (
                f"8_{number} is the {'anti' * (number == 1)}symmetric octet in the convention "
                f"{convention}, and the other one in deswart; 8s and 8a are the same in all"
            )
            tell(message)
    else:
        number = _by_symmetry(coupling, copy, convention, limits)
    if rho is not None and rho != number:
        raise InputError(f"c names copy {number}, but rho is {shorten(rho)}; leave out one of them")
    return number
