"""`weyl`: a state with its three modes permuted."""

from __future__ import annotations

from su3cg.engine.operators import weyl as weyl_group
from su3cg.errors import InputError, shorten
from su3cg.exact import Exact
from su3cg.features.irreps.costs import permutation_cost
from su3cg.labels.members import key_of
from su3cg.labels.types import (
    State,
    StateLike,
    ket_of,
    state_at,
)
from su3cg.output.progress import metered
from su3cg.output.result import (
    Result,
    member_field,
    ready,
    value_rows,
)
from su3cg.run.limits import admit, check_labels
from su3cg.run.settings import Settings


def permutation(perm: str | int) -> str:
    """Return the standard name of a permutation of the three modes."""
    name = str(perm).strip().lower().removeprefix("p").strip("()")
    name = {"1": "e", "id": "e", "identity": "e", "21": "12", "31": "13", "32": "23"}.get(
        name, name
    )
    if name not in weyl_group.PERMUTATIONS:
        raise InputError(
            f"{shorten(perm)} is not a permutation; use 12, 13, 23, 123, 132, or e for none"
        )
    return name


def weyl(
    state: StateLike, perm: str | int, *, labels: str = "occupation", limits: bool = True
) -> dict[State, Exact]:
    """Return a state with its modes permuted. The cycle 123 takes 1 to 2, 2 to 3 and 3 to 1.

    >>> weyl("8:1,1,1,1", 12)
    {State('1,1:1,1,1,0'): sqrt(3)/2, State('1,1:1,1,1,1'): -1/2}
    """
    return _permuted(State(state, labels=labels), permutation(perm), Settings(limits=limits))


def _permuted(state: State, name: str, settings: Settings) -> dict[State, Exact]:
    check_labels([state.irrep], settings.limits)
    seconds = admit(permutation_cost(state), settings.limits)
    with metered("weyl", seconds, wanted=settings.progress, steps=False):
        image = weyl_group.apply_permutation(state.irrep, name, ket_of(state))
    return {state_at(state.irrep, ket): value for ket, value in image.items()}


def weyl_result(label: StateLike, perm: str, settings: Settings) -> Result:
    """Return a row for each component of a permuted state."""
    system = settings.system
    state, name = State(label, labels=system.name), permutation(perm)
    rows = ([key_of(ket), value] for ket, value in _permuted(state, name, settings).items())
    title = f"P{name} applied to {state.text(system.name)}"
    return ready(title, [member_field(system, True)], value_rows(rows))
