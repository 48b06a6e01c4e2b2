"""`paper`: the special results of the paper."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from su3cg import paper as api
from su3cg.api.single import read_coupling
from su3cg.cli import options
from su3cg.cli.elements import write_operator
from su3cg.cli.group import Group
from su3cg.exact import Exact
from su3cg.labels.coefficient import Coefficient
from su3cg.labels.systems import label_system
from su3cg.labels.types import Multiplet, State, titled
from su3cg.output.fields import GRADE, Column, Field, alone
from su3cg.output.records import write_copies, write_values
from su3cg.output.style import Style


@click.group(cls=Group)
def paper() -> None:
    """The paper's closed forms, relations and tensor operators.

    Each is computed as the paper states it, in the paper's convention.

    \b
    Example:
      su3cg paper hypergeometric 3:hw 3bar:0,0 8:1,0
    """


def _coefficient_command(
    function: Callable[..., Exact], kind: type[Multiplet] | type[State], example: str
) -> click.Command:
    name, suffix = function.__name__.replace("_", "-"), ":s" if kind is State else ":m"
    summary = (function.__doc__ or "").partition("\n")[0]
    summary += f"\n\nThe grade is {GRADE}." * (" k " in summary)

    @paper.command(name, help=f"{summary}\n\n\b\nExample:\n  su3cg paper {name} {example}")
    @options.coupling(" ".join(letter + suffix for letter in "ABC"))
    @options.labelled_as_the_paper
    def command(
        a: str, b: str, c: str, labels: str | None, style: Style, output: str | None, **rest: Any
    ) -> None:
        system = label_system(labels)
        full, limits = kind is State, rest["limits"]
        x, y, z, rho = read_coupling(a, b, c, rest.get("rho"), system, full, "paper", limits)
        if "rho" in rest:
            rest["rho"] = rho
        row = Coefficient(x, y, z, rho or 1, function(x, y, z, **rest))
        write_copies(output, style, [row], system, "paper")

    return command


_coefficient_command(api.nine_j, Multiplet, "3,2:2,3/2 3,0:2,1/2 0,5:4,2").params.append(
    click.Option(["--rho"], type=int, metavar="N", help="The copy of a repeated irrep.")
)
_coefficient_command(api.grade_zero, Multiplet, "3,1:hw 2,0:1,1/2 3,2:hw")
_coefficient_command(api.chain, Multiplet, "3,1:3,0 2,0:hw 4,0:hw")
_coefficient_command(api.self_conjugate, Multiplet, "2,0:2,0 0,2:1,1/2 1,1:hw")
_coefficient_command(api.hypergeometric, Multiplet, "3:hw 3bar:0,0 8:1,0")
_coefficient_command(api.interchange, Multiplet, "3,0:2,1/2 3,2:2,3/2 0,5:4,2")
_coefficient_command(api.crossing, State, "8:1,1,1,0 3bar:hw 3bar:hw")


@paper.command()
@click.argument("state", metavar="A:s")
@options.labelled_as_the_paper
def overlap(state: str, labels: str | None, style: Style, output: str | None, limits: bool) -> None:
    """A state in the basis of su(2)_12.

    \b
    Example:
      su3cg paper overlap 8:1,1,1,0
    """
    found = api.overlap(State(state, labels=label_system(labels).name), limits=limits)
    rows = ([int(2 * spin), value] for spin, value in found.items())
    write_values(
        output,
        style,
        f"{state} in the basis of su(2)_12",
        [Field([Column("I12", "spin")], alone)],
        rows,
    )


@paper.command()
@click.argument("a")
@click.argument("component", metavar="C:s")
@options.labelled_as_the_paper
def tensor(
    a: str, component: str, labels: str | None, style: Style, output: str | None, limits: bool
) -> None:
    """A component of the (sigma,sigma) tensor operator on A = (lambda,0).

    \b
    Example:
      su3cg paper tensor 2,0 2,2:2,2,2,0
    """
    system = label_system(labels)
    matrix = api.tensor(a, State(component, labels=system.name), limits=limits)
    write_operator(
        output, style, f"Tensor {component} on {titled(matrix.rows[0].irrep)}", matrix, system
    )
