"""`recouple`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator
from typing import Any

import click

from su3cg import recouple as api
from su3cg.api.arrays import Matrix
from su3cg.cli import options
from su3cg.errors import InputError
from su3cg.labels.parsing import is_star
from su3cg.labels.types import Irrep, titled
from su3cg.output.fields import Column, Field
from su3cg.output.records import write_number, write_values
from su3cg.output.style import Style


@click.group()
def recouple() -> None:
    """Recoupling coefficients; exchange and conjugation matrices.

    \b
    Example:
      su3cg recouple u 8 8 8 8 8 8
    """


def _cells(label: Any, with_irreps: bool) -> Iterator[int]:
    for part in label if isinstance(label, tuple) else [label]:
        if not isinstance(part, Irrep):
            yield part
        elif with_irreps:
            yield from part


def _command(
    function: Callable[..., Matrix[Any, Any]], summary: str, copies: str, example: str
) -> click.Command:
    """`copies` names the columns; an irrep among them has its columns only if there is a star."""
    name = function.__name__
    parameters = inspect.signature(function).parameters.values()
    names = [x.name.upper() for x in parameters if x.kind is not x.KEYWORD_ONLY]

    @recouple.command(name, help=f"{summary}\n\n\b\nExample:\n  su3cg recouple {name} {example}")
    @click.argument("irreps", nargs=-1, metavar=" ".join(names))
    @options.any_basis
    @options.labelled
    @options.cache
    @options.no_workers
    def command(
        irreps: tuple[str, ...], labels: str | None, style: Style, output: str | None, **rest: Any
    ) -> None:
        if len(irreps) != len(names):
            hint = "; write '*' in quotes, or the shell expands it" * (
                len(irreps) > len(names) == 6
            )
            raise InputError(
                f"recouple {name} takes {' '.join(names)}, but got {len(irreps)} irreps{hint}"
            )
        matrix = function(*irreps, **rest, progress=True)
        star = any(map(is_star, irreps))
        if matrix.shape == (1, 1) and not star and write_number(output, style, matrix[0, 0]):
            return
        columns = [Column(column) for column in copies.split() if star or column.startswith("rho")]
        rows = (
            [(*_cells(row, star), *_cells(column, star)), matrix[i, k]]
            for i, row in enumerate(matrix.rows)
            for k, column in enumerate(matrix.columns)
        )
        shown = ("*" if is_star(text) else titled(Irrep(text)) for text in irreps)
        title = ", ".join(
            f"{role.lower()} = {text}" for role, text in zip(names, shown, strict=True)
        )
        write_values(
            output,
            style,
            f"{name}: {title}; convention: {rest['convention']}",
            [Field(columns)],
            rows,
        )

    return command


_STAR = "\n\n'*' for an intermediate irrep stands for all; with two, the matrix is orthogonal."
_command(
    api.u,
    "<a,(bc); total | (ab),c; total>" + _STAR,
    "p_ab q_ab rho_ab rho_ab_c p_bc q_bc rho_bc rho_a_bc",
    "3 3 3 '*' '*' 8",
)
_command(
    api.z,
    "<(ac),b; total | (ab),c; total>" + _STAR,
    "p_ab q_ab rho_ab rho_ab_c p_ac q_ac rho_ac rho_ac_b",
    "8 8 8 8 27 27",
)
_command(
    api.nine,
    "<(ac),(bd); total | (ab),(cd); total>",
    "rho_ab rho_cd rho_ab_cd rho_ac rho_bd rho_ac_bd",
    "3 3bar 3bar 3 8 8 8 8 8",
)
_command(api.exchange, "The copies of C in A x B, in those in B x A.", "rho_ab rho_ba", "8 8 8")
_command(
    api.conjugation,
    "The conjugates of the copies, in those of the conjugates.",
    "rho rho_conjugate",
    "8 2,1 2,1",
).params.append(
    click.Option(
        ["--zeta"], is_flag=True, help="The phase for isoscalar factors, as books list it."
    )
)
