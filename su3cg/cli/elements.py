"""`rme`, `brackets`, `generator` and `weyl`."""

from __future__ import annotations

from typing import Any

import click

from su3cg.api import elements as api
from su3cg.api.arrays import Matrix
from su3cg.api.imaginary import ImaginaryMatrix
from su3cg.cli import options
from su3cg.labels.generators import GENERATORS, generator_named
from su3cg.labels.members import key_of, read_member
from su3cg.labels.systems import SYSTEMS, System, label_system
from su3cg.labels.types import Irrep, State, titled
from su3cg.output.fields import IRREP, Field, member_field
from su3cg.output.imaginary import write_imaginary
from su3cg.output.progress import metered
from su3cg.output.records import check_writing, styled, write_checked, write_number, write_values
from su3cg.output.style import Style
from su3cg.plan import cost
from su3cg.plan.limits import check_labels


def _element_fields(system: System, full: bool) -> list[Field]:
    return [member_field(system, full, suffix) for suffix in ("_bra", "_ket")]


def write_operator(
    output: str | None,
    style: Style,
    title: str,
    matrix: Matrix[State, State],
    system: System,
    limits: bool = False,
) -> None:
    keys, write = list(map(key_of, matrix.rows)), write_values
    if isinstance(matrix, ImaginaryMatrix):
        matrix, write = matrix.imag, write_imaginary
    rows = ([keys[i], keys[k], value] for (i, k), value in matrix.entries.items())
    with styled(output, style) as (file, style):
        check_writing(file, style, len(matrix.entries), limits, cost.PER_RECORD)
        write(file, style, title, _element_fields(system, True), rows)


@click.command()
@click.argument("first", metavar="A:m")
@click.argument("second", metavar="[A:m]", required=False)
@options.basis
@options.labelled
@options.cache
@options.no_workers
def rme(
    first: str,
    second: str | None,
    convention: str,
    labels: str | None,
    style: Style,
    output: str | None,
    **rest: Any,
) -> None:
    """The reduced matrix element <first||T||second>.

    T is the lowering tensor whose rank is half the drop in nu1, or the raising tensor of rank 1/2.
    With --basis so3 it is the quadrupole operator Q, and an irrep alone gives all its elements.

    \b
    Examples:
      su3cg rme 3,3:3,2 3,3:hw
      su3cg rme 8,0:L=0 8,0:L=2 --basis so3
    """
    system = label_system(labels, convention, rest["basis"])
    if second is None:
        matrix = api.rme(first, **rest, progress=True)
        write_checked(
            output,
            style,
            f"<bra||Q||ket> in {titled(Irrep(first))}",
            matrix._table(),
            rest["limits"],
        )
        return
    bra, ket = read_member(first, system, False), read_member(second, system, False)
    value = api.rme(bra, ket, labels=system.name if system.name in SYSTEMS else None, **rest)
    if not write_number(output, style, value):
        fields = [IRREP, *_element_fields(system, False)]
        row = [ket.irrep, key_of(bra), key_of(ket), value]
        write_values(output, style, "Reduced matrix element", fields, [row])


@click.command()
@click.argument("label", metavar="A[:kappa,L[,M]]")
@options.any_basis
@options.labelled
@options.cache
@options.no_workers
def brackets(
    label: str, convention: str, labels: str | None, style: Style, output: str | None, **rest: Any
) -> None:
    """The overlaps of the two bases of an irrep.

    They are <nu I | kappa L M>, for every SO(3) state, one multiplet or one state.

    \b
    Example:
      su3cg brackets 2,0:1,2,0
    """
    from su3cg.api import so3

    matrix = so3.brackets(
        label, labels=label_system(labels, convention).name, **rest, progress=True
    )
    write_checked(
        output,
        style,
        f"Brackets of {titled(matrix.rows[0].irrep)}",
        matrix._table(),
        rest["limits"],
    )


@click.command()
@click.argument("a")
@click.argument(
    "name", shell_complete=lambda _, __, start: [x for x in GENERATORS if x.startswith(start)]
)
@options.no_so3
@options.labelled
@options.no_cache
@options.no_workers
def generator(
    a: str,
    name: str,
    convention: str,
    labels: str | None,
    style: Style,
    output: str | None,
    limits: bool,
) -> None:
    """The non-zero matrix elements of a generator.

    NAME is two modes i and j for C_ij; a ladder I+, I-, U+, U-, V+ or V-; Y; or one of Gell-Mann's
    T1 to T8. The quarks u, d and s are the modes 2, 3 and 1. T2, T5 and T7 are imaginary, and have
    the columns real and imag in place of float.

    \b
    Examples:
      su3cg generator 8 12
      su3cg generator 6 T4 --labels hypercharge
    """
    matrix = api.generator(a, name, limits=limits)
    title = f"{generator_named(name).name} in {titled(matrix.rows[0].irrep)}"
    write_operator(output, style, title, matrix, label_system(labels, convention), limits)


@click.command()
@click.argument("state", metavar="A:s")
@click.option(
    "--perm", required=True, metavar="CYCLE", help="12, 13, 23, 123, 132, or e for the identity."
)
@options.no_so3
@options.labelled
@options.no_cache
@options.no_workers
def weyl(
    state: str,
    perm: str,
    convention: str,
    labels: str | None,
    style: Style,
    output: str | None,
    limits: bool,
) -> None:
    """A state under a permutation of the three modes.

    123 takes mode 1 to 2, 2 to 3 and 3 to 1.

    \b
    Example:
      su3cg weyl 3,3:3,4,2,3 --perm 12
    """
    system = label_system(labels, convention)
    start = State(state, labels=system.name)
    check_labels([start.irrep], limits)
    with metered("weyl", api.weyl_seconds(start), steps=False):
        image = api.weyl(start, perm, limits=limits)
    rows = ([key_of(ket), value] for ket, value in image.items())
    title = f"P{api.permutation(perm)} applied to {start.text(system.name)}"
    write_values(output, style, title, [member_field(system, True)], rows)
