"""`formula`."""

from __future__ import annotations

from typing import Any

import click

from su3cg.cli import options
from su3cg.errors import InputError
from su3cg.labels.systems import label_system
from su3cg.output.style import Style


@click.command()
@options.coupling("A B [C]", symbols=True)
@options.rho
@click.option("--highest-weight", is_flag=True, help="Only the highest multiplet of each c.")
@options.no_so3
@options.labelled
@options.no_cache
@options.no_workers
def formula(labels: str | None, style: Style, output: str | None, **arguments: Any) -> None:
    """Derive coefficients in closed form. A or B may hold symbols.

    nu and J stand for nu1 and the isospin of the multiplet of c.

    \b
    Examples:
      su3cg formula p,q 2,0 --highest-weight
      su3cg formula 1,1 s,s s,s --highest-weight
      su3cg formula p,q 3 --format latex
    """
    from su3cg.api import formula as api
    from su3cg.output.formulas import check_for_mathematica, write_formulas
    from su3cg.symbolic.labels import symbolic_irrep

    if style.values == "float":
        raise InputError("a formula has no float; leave out --values float")
    if style.for_file(output).format == "mathematica":
        check_for_mathematica(name for x in "ab" for _, name, _ in symbolic_irrep(arguments[x]))
    convention = arguments["convention"]
    rows = api.formula(**arguments, progress=True)
    write_formulas(output, style, rows, label_system(labels, convention), convention)
