"""`matrix`."""

from __future__ import annotations

from typing import Any

import click

from su3cg.api import matrix as api
from su3cg.cli import options
from su3cg.cli.irreps import equal_factors
from su3cg.labels.systems import label_system
from su3cg.output.matrices import file_kind
from su3cg.output.style import Style


@click.command()
@click.argument("factors", metavar="A B [C ...]", nargs=-1, required=True)
@click.option("--irrep", metavar="IRREP", help="Keep only this final irrep.")
@equal_factors
@options.basis
@options.labelled
@options.cache
@options.no_workers
def matrix(
    factors: tuple[str, ...], labels: str | None, style: Style, output: str | None, **rest: Any
) -> None:
    """The matrix from the product basis to the coupled one.

    Factors are coupled from left to right. -o takes a name that ends in .npz, .mtx or .csv; on a
    terminal, the coupled states are printed as sums. With --symmetry, there is a column for every
    standard tableau, copy and state, in Young's orthogonal form.

    \b
    Examples:
      su3cg matrix 3 3 3 --irrep 8 --labels hypercharge
      su3cg matrix 8 --power 3 --irrep 1 --symmetry anti
      su3cg matrix 8 8 -o octets.npz
    """
    file_kind(output, style)
    label_system(labels, basis=rest["basis"])
    api.matrix(*factors, **rest, progress=True).write(output, **style._asdict(), labels=labels)
