"""The commands of the group `paper`: the special results of the paper."""

from __future__ import annotations

from typing import Any

import click

from su3cg.cli import options
from su3cg.cli.group import CommandGroup
from su3cg.labels.types import State, irrep_title
from su3cg.output.result import GRADE, Column, Field, ready, single_cell, value_rows
from su3cg.output.writer import write
from su3cg.run.settings import Settings


@click.group(cls=CommandGroup)
def paper() -> None:
    """The paper's closed forms, relations and tensor operators.

    Each is computed as the paper states it, in the paper's convention.

    \b
    Example:
      su3cg paper hypergeometric 3:hw 3bar:0,0 8:1,0
    """


def _coefficient_command(
    name: str, summary: str, example: str, full: bool = False
) -> click.Command:
    """Add the command for a function of `su3cg.paper` that takes three multiplets or states."""
    summary += f"\n\nThe grade is {GRADE}." * (" k " in summary)

    @paper.command(name, help=f"{summary}\n\n\b\nExample:\n  su3cg paper {name} {example}")
    @options.coupling(" ".join(letter + (":s" if full else ":m") for letter in "ABC"))
    @options.labelled_as_the_paper
    @options.gathered
    def command(
        a: str, b: str, c: str, settings: Settings, output: str | None, **copy: Any
    ) -> None:
        from su3cg import paper as library
        from su3cg.features.coefficients.reduced_and_cg import copies_result, read_members

        members = read_members(a, b, c, copy.get("rho"), full, settings)
        function = getattr(library, name.replace("-", "_"))
        value = function(*members[: 3 + len(copy)], limits=settings.limits)
        write(copies_result(members, {members.rho or 1: value}, settings), output, settings.style)

    return command


_coefficient_command(
    "nine-j",
    "Any reduced coefficient, from the highest weight by the sum over 9j symbols.",
    "3,2:2,3/2 3,0:2,1/2 0,5:4,2",
).params.append(
    click.Option(["--rho"], type=int, metavar="N", help="The copy of a repeated irrep.")
)
_coefficient_command(
    "grade-zero",
    "The highest multiplet of c for k = 0, as an SU(2) coefficient.",
    "3,1:hw 2,0:1,1/2 3,2:hw",
)
_coefficient_command(
    "chain",
    "The highest multiplet of c in (p,q) x (lambda,0), by the recursions along chains.",
    "3,1:3,0 2,0:hw 4,0:hw",
)
_coefficient_command(
    "self-conjugate",
    "The highest multiplet of (sigma,sigma) in (lambda,0) x (0,lambda), in factorials.",
    "2,0:2,0 0,2:1,1/2 1,1:hw",
)
_coefficient_command(
    "hypergeometric",
    "Any multiplet of (sigma,sigma) in (lambda,0) x (0,lambda), as a sum over 3F2.",
    "3:hw 3bar:0,0 8:1,0",
)
_coefficient_command(
    "interchange",
    "A reduced coefficient of (lambda,0) x (p,q), from that of (p,q) x (lambda,0).",
    "3,0:2,1/2 3,2:2,3/2 0,5:4,2",
)
_coefficient_command(
    "crossing",
    "A full coefficient of (p2,q2) x (0,lambda) -> (p1,q1), from (p1,q1) x (lambda,0) -> (p2,q2).",
    "8:1,1,1,0 3bar:hw 3bar:hw",
    full=True,
)


@paper.command()
@click.argument("state", metavar="A:s")
@options.labelled_as_the_paper
@options.gathered
def overlap(state: str, settings: Settings, output: str | None) -> None:
    """A state in the basis of su(2)_12.

    \b
    Example:
      su3cg paper overlap 8:1,1,1,0
    """
    from su3cg import paper as library

    found = library.overlap(State(state, labels=settings.system.name), limits=settings.limits)
    parts = value_rows([int(2 * spin), value] for spin, value in found.items())
    fields = [Field([Column("I12", "spin")], single_cell)]
    write(ready(f"{state} in the basis of su(2)_12", fields, parts), output, settings.style)


@paper.command()
@click.argument("a")
@click.argument("component", metavar="C:s")
@options.labelled_as_the_paper
@options.gathered
def tensor(a: str, component: str, settings: Settings, output: str | None) -> None:
    """A component of the (sigma,sigma) tensor operator on A = (lambda,0).

    \b
    Example:
      su3cg paper tensor 2,0 2,2:2,2,2,0
    """
    from su3cg import paper as library
    from su3cg.features.matrices.generator import operator_result

    matrix = library.tensor(
        a, State(component, labels=settings.system.name), limits=settings.limits
    )
    title = f"Tensor {component} on {irrep_title(matrix.rows[0].irrep)}"
    write(operator_result(title, matrix, settings), output, settings.style)
