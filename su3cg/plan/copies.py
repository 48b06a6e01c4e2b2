"""A copy that is named with its irrep: 8_2 by its number, 8s and 8a by its exchange symmetry."""

from __future__ import annotations

import warnings
from functools import lru_cache
from typing import Any

from su3cg.engine.series import Coupling, symmetric_copies
from su3cg.errors import InputError, Note, shorten
from su3cg.labels.types import titled
from su3cg.plan import cost
from su3cg.plan.limits import check_labels, check_work
from su3cg.plan.requests import copies_of, occurring

_OCTETS = Coupling((1, 1), (1, 1), (1, 1))


@lru_cache(maxsize=256)
def _by_symmetry(coupling: Coupling, letter: str, convention: str, limits: bool) -> int:
    from su3cg.engine.seeds import exchange_parity, seeds

    a, b, c = map(titled, coupling)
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
    check_work(cost.seeds(coupling), limits, "finding this copy")
    for rho, seed in enumerate(seeds(coupling, convention), 1):
        if exchange_parity(coupling, seed) == parity:
            return rho
    raise InputError(
        f"no copy of {c} in {a} x {b} is {word} in the convention {convention}; "
        "--convention deswart has one"
    )


def named_copy(irreps: Any, copy: str, rho: Any, convention: str, limits: bool) -> int:
    """The number of the copy from `split_copy`, with which `rho` must agree if it is given."""
    check_labels(irreps, limits)
    coupling = occurring(*irreps)
    if copy.isdigit():
        [number] = copies_of(coupling, int(copy))
        if coupling == _OCTETS and convention != "deswart":
            message = (
                f"8_{number} is the {'anti' * (number == 1)}symmetric octet in the convention "
                f"{convention}, and the other one in deswart; 8s and 8a are the same in all"
            )
            warnings.warn(message, Note, stacklevel=1)
    else:
        number = _by_symmetry(coupling, copy, convention, limits)
    if rho is not None and rho != number:
        raise InputError(f"c names copy {number}, but rho is {shorten(rho)}; leave out one of them")
    return number
