"""`decompose` and `states`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import click

from su3cg.api import irreps as api
from su3cg.cli import options
from su3cg.digits import to_text
from su3cg.labels.members import key_of
from su3cg.labels.partitions import repeated, symmetry_text
from su3cg.labels.products import factors_of
from su3cg.labels.systems import label_system
from su3cg.labels.types import Irrep, titled
from su3cg.output.fields import Column, member_field
from su3cg.output.records import check_writing, styled, write_records
from su3cg.output.style import Style
from su3cg.plan import cost


def equal_factors(command: options.Command) -> options.Command:
    """Passes `power` and `symmetry` as the library takes them."""
    power = click.option("--power", type=int, metavar="N", help="N times the one factor given.")
    symmetry = click.option(
        "--symmetry",
        multiple=True,
        metavar="S",
        callback=lambda _, __, given: given or None,
        help="sym, anti, a partition such as 2,1, or all. Once for each group of equal factors.",
    )
    return power(symmetry(command))


def _direct_sums(terms: Sequence[Any], unicode: bool) -> Iterator[str]:
    """A line for each symmetry, with the smallest irreps first."""
    plus, times = (" \u2295 ", "\u00d7") if unicode else (" + ", "*")
    sums: dict[Any, list[Any]] = {} if terms else {(): []}
    for term in sorted(terms, key=lambda x: (x.irrep.dim, sum(x.irrep), x.irrep.q)):
        sums.setdefault(getattr(term, "symmetry", ()), []).append(term)
    for symmetry, some in sorted(sums.items(), reverse=True):
        names = [f"{to_text(n)}{times}" * (n > 1) + c.name for c, n, *_ in some[: api.TERMS_SHOWN]]
        names += ["..."] * (len(some) > len(names))
        yield f"{symmetry_text(symmetry)}: " * bool(symmetry) + (plus.join(names) or "0")


@click.command()
@click.argument("factors", metavar="A B [C ...]", nargs=-1, required=True)
@equal_factors
@options.any_basis
@options.labelled
@options.no_cache
@options.no_workers
def decompose(
    factors: tuple[str, ...],
    power: int | None,
    symmetry: tuple[str, ...] | None,
    style: Style,
    output: str | None,
    limits: bool,
    **_: str,
) -> None:
    """The irreps of a product.

    For two equal factors, also how many copies are symmetric and antisymmetric. With --symmetry,
    a multiplicity counts whole irreps of the permutation group.

    \b
    Examples:
      su3cg decompose 3 3 3bar
      su3cg decompose 8 --power 3 --symmetry all
      su3cg decompose 3 3 3bar 3bar --symmetry anti --symmetry anti
    """
    terms: list[Any] = api.decompose(
        *factors, power=power, symmetry=symmetry, limits=limits, progress=True
    )
    columns = [*map(Column, ["p", "q", "dim"]), Column("name", "text"), Column("multiplicity")]
    if symmetry:
        columns.append(Column("symmetry", "text"))
        rows = ([*c, c.dim, c.name, count, symmetry_text(shape)] for c, count, shape in terms)
    else:
        columns += map(Column, ["symmetric", "antisymmetric"] * (terms[0].symmetric is not None))
        rows = ([*c, c.dim, c.name, *counts][: len(columns)] for c, *counts in terms)
    irreps = repeated(list(map(Irrep, factors_of(factors))), power, limits, symmetry)
    parts = [f"{titled(irrep)}^{count}" for irrep, count in Counter(irreps).items()]
    title = " x ".join(parts if len(irreps) > 6 else map(titled, irreps))
    with styled(output, style) as (file, style):
        check_writing(file, style._replace(digits=None), len(terms), limits, cost.PER_RECORD)
        write_records(file, style, title, columns, rows)
        if style.format == "table":
            from su3cg.output.terminal import Screen

            screen = Screen(file, style)
            file.writelines(["\n", *map(screen.line, _direct_sums(terms, screen.unicode))])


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
    with styled(output, style) as (file, style):
        check_writing(file, style._replace(digits=None), len(members), limits, cost.PER_RECORD)
        write_records(file, style, title, columns, rows)
