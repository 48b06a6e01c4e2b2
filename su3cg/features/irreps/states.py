"""`states`: the multiplets or states of an irrep, as a list or as a picture."""

from __future__ import annotations

from functools import partial
from typing import Any, Literal, overload

from su3cg.engine import costs
from su3cg.errors import InputError
from su3cg.features.irreps.costs import states_cost
from su3cg.features.irreps.indices import Indexing, system_for
from su3cg.labels.members import state_key
from su3cg.labels.types import Irrep, IrrepLike, Multiplet, State, irrep_title
from su3cg.output.files import FilePath
from su3cg.output.result import Column, Result, member_field, records
from su3cg.run.limits import admit, check_labels, check_writing
from su3cg.run.settings import Settings, settings_from


@overload
def states(
    irrep: IrrepLike,
    *,
    full: Literal[False] = ...,
    indices: Literal["standard", "gt"] = ...,
    limits: bool = ...,
) -> list[Multiplet]: ...
@overload
def states(
    irrep: IrrepLike,
    *,
    full: Literal[True],
    indices: Literal["standard", "gt"] = ...,
    limits: bool = ...,
) -> list[State]: ...
@overload
def states(
    irrep: IrrepLike, *, full: bool = ..., basis: str = ..., indices: str = ..., limits: bool = ...
) -> list[Any]: ...
def states(
    irrep: IrrepLike,
    *,
    full: bool = False,
    basis: str = "canonical",
    indices: str = "standard",
    limits: bool = True,
) -> list[Any]:
    """Return the multiplets of an irrep, by falling nu1 and rising I, or with `full` its states.

    The states of a multiplet go by rising nu2. In the SO(3) basis all go by L, kappa and M.
    With `indices`, they are the states of `matrix` and `generator` with that keyword.

    >>> states(3)
    [Multiplet('1,0:1,0'), Multiplet('1,0:0,1/2')]
    """
    return _members(Irrep(irrep), settings_from(locals()))


def _members(irrep: Irrep, settings: Settings) -> list[Any]:
    check_labels([irrep], settings.limits)
    admit(states_cost(irrep, settings.full), settings.limits)
    if settings.indices == "cartesian" and not settings.full:
        raise InputError("--indices cartesian numbers states and not multiplets; add --full")
    return Indexing(irrep, settings, settings.full).labels


def states_result(irrep: Irrep, settings: Settings) -> Result:
    """Return a row for each multiplet or state, with its label as it is typed."""
    members, system, full = _members(irrep, settings), system_for(settings), settings.full
    band = ["K"] * hasattr(members[0], "K")
    columns = [Column("p"), Column("q"), *member_field(system, full).columns, *map(Column, band)]
    rows = (
        [
            *irrep,
            *system.cells(key),
            *(x.K for _ in band),
            f"{irrep.p},{irrep.q}:{system.text(key)}",
        ]
        for x, key in zip(members, map(state_key, members), strict=True)
    )
    title = f"{'States' if full else 'Multiplets'} of {irrep_title(irrep)}"
    check = partial(check_writing, len(members), costs.PER_RECORD, settings.limits)
    if settings.indices == "cartesian":  # Such a state cannot be typed.
        return records(title, columns, (row[:-1] for row in rows), check)
    return records(title, [*columns, Column("label", "text")], rows, check)


def plot_states(
    irrep: IrrepLike, file: FilePath | None = None, *, basis: str = "canonical", limits: bool = True
) -> Any:
    """Draw an irrep's weight diagram, or in the SO(3) basis its bands; or return the figure."""
    from su3cg.output.plots import Picture, draw_bands, draw_weights

    picture, bands = Picture(file), basis == "so3"
    members = states(irrep, full=not bands, basis=basis, limits=limits)
    (draw_bands if bands else draw_weights)(picture.figure, members)
    return picture.finished()
