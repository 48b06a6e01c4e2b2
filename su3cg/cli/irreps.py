"""`decompose` and `states`."""

from __future__ import annotations

from collections import Counter

import click

from su3cg.api import irreps as api
from su3cg.cli import options
from su3cg.labels.members import key_of
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, titled
from su3cg.output.fields import Column, member_field
from su3cg.output.records import write_records
from su3cg.output.style import Style


@click.command()
@click.argument("factors", metavar="A B [C ...]", nargs=-1, required=True)
@options.any_basis
@options.labelled
@options.no_cache
@options.no_workers
def decompose(
    factors: tuple[str, ...], style: Style, output: str | None, limits: bool, **_: str
) -> None:
    """The irreps of a product.

    For two equal factors, also how many copies are symmetric and antisymmetric.

    \b
    Example:
      su3cg decompose 3 3 3bar
    """
    terms = api.decompose(*factors, limits=limits, progress=True)
    names = ["multiplicity"] + ["symmetric", "antisymmetric"] * (terms[0].symmetric is not None)
    columns = [Column("p"), Column("q"), Column("dim"), Column("name", "text"), *map(Column, names)]
    rows = (
        [*c, c.dim, c.name, *(count for count in counts if count is not None)]
        for c, *counts in terms
    )
    irreps = list(map(Irrep, factors))
    parts = list(map(titled, irreps))
    if len(irreps) > 6:
        parts = [f"{titled(irrep)}^{count}" for irrep, count in Counter(irreps).items()]
    write_records(output, style, " x ".join(parts), columns, rows)


@click.command()
@click.argument("a")
@click.option("--full", is_flag=True, help="States, not multiplets.")
@options.path_option("--plot", metavar="FILE", help="Also draw the weights, or the K bands.")
@options.basis
@options.labelled
@options.no_cache
@options.no_workers
def states(
    a: str,
    full: bool,
    plot: str | None,
    basis: str,
    convention: str,
    labels: str | None,
    style: Style,
    output: str | None,
    limits: bool,
) -> None:
    """The multiplets or states of an irrep.

    \b
    Examples:
      su3cg states 8 --full --labels hypercharge
      su3cg states 8,4 --basis so3
    """
    irrep, system = Irrep(a), label_system(labels, convention, basis)
    if plot is not None:
        from su3cg.api.plots import plot_states

        plot_states(irrep, plot, basis=basis, limits=limits)
    members, band = (
        api.states(irrep, full=full, basis=basis, limits=limits),
        ["K"] * (basis == "so3"),
    )
    columns = [Column("p"), Column("q"), *member_field(system, full).columns, *map(Column, band)]
    columns.append(Column("label", "text"))
    rows = (
        [
            *irrep,
            *system.cells(key),
            *(x.K for _ in band),
            f"{irrep.p},{irrep.q}:{system.text(key)}",
        ]
        for x, key in zip(members, map(key_of, members), strict=True)
    )
    title = f"{'States' if full else 'Multiplets'} of {titled(irrep)}"
    write_records(output, style, title, columns, rows)
