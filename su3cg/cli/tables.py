"""`table` and `scan`."""

from __future__ import annotations

from typing import Any

import click

from su3cg.api import tables as api
from su3cg.cli import options
from su3cg.output.style import Style


@click.command()
@click.argument("a")
@click.argument("b")
@click.argument("c", metavar="[C or C:m]", required=False)
@options.rho
@options.selection
@options.labelled
@options.cache
@options.workers
def table(style: Style, output: str | None, **arguments: Any) -> None:
    """The coefficients of a product, or of one irrep or multiplet in it.

    \b
    Examples:
      su3cg table 8 8
      su3cg table 3 3bar 1 --full --format csv
    """
    api.table(**arguments).write(output, **style._asdict(), progress=True)
