"""`table` and `scan`."""

from __future__ import annotations

from typing import Any

import click

import su3cg
from su3cg.cli import options
from su3cg.cli.dry_run import dry_run_option, report
from su3cg.labels.systems import label_system
from su3cg.output.fields import GRADE
from su3cg.output.progress import metered
from su3cg.output.records import write_coefficients
from su3cg.output.style import Style


@click.command()
@options.coupling("A B [C or C:m]")
@options.rho
@options.selection
@click.option("--particles", is_flag=True, help="A table for people, with names such as N and pi.")
@dry_run_option
@options.basis
@options.labelled
@options.cache
@options.workers
def table(
    style: Style, output: str | None, particles: bool, dry_run: bool, **arguments: Any
) -> None:
    """The coefficients of a product, or of a part of it.

    \b
    Examples:
      su3cg table 8 8
      su3cg table 3 3bar 1 --full --format csv
      su3cg table 8 x 8 8s --convention deswart --particles
    """
    arguments["limits"] &= not dry_run
    rows = su3cg.table(**arguments)
    if dry_run:
        report(rows, style, output)
    else:
        rows.write(output, **style._asdict(), particles=particles, progress=True)


@click.command()
@options.coupling("A:m B:m")
@click.option(
    "--spin", metavar="I", help="One spin of c. Default: each that the two can couple to."
)
@click.option(
    "--grade",
    type=int,
    metavar="K",
    help=f"Only the irreps of this grade, {GRADE}, which is the number of columns of three boxes "
    "in the Young diagram of c.",
)
@options.path_option("--plot", metavar="FILE", help="Also draw the values.")
@options.no_so3
@options.labelled
@options.cache
@options.workers
def scan(plot: str | None, style: Style, output: str | None, **arguments: Any) -> None:
    """Two multiplets, coupled to every irrep, copy and spin.

    \b
    Example:
      su3cg scan 75,60:47,22 53,0:27,13 --spin 35 --grade 15
    """
    rows = su3cg.scan(**arguments)
    if plot is None:
        rows.write(output, **style._asdict(), progress=True)
        return
    from su3cg.api.plots import plot_scan

    convention = arguments["convention"]
    with metered("scan", 1.0, steps=False):
        drawn = plot_scan(rows, plot)
    write_coefficients(
        output, style, drawn, label_system(arguments["labels"], convention), convention
    )
