"""`reduced` and `cg`."""

from __future__ import annotations

from typing import Any

import click

from su3cg.api.single import copies, read_coupling
from su3cg.cli import options
from su3cg.compute.source import CacheChoice
from su3cg.labels.coefficient import Coefficient
from su3cg.labels.systems import label_system, refuse_in_so3
from su3cg.output.records import write_copies
from su3cg.output.style import Style
from su3cg.plan.requests import copies_of, occurring


def _print(
    full: bool,
    a: str,
    b: str,
    c: str,
    rho: int | None,
    basis: str,
    convention: str,
    labels: str | None,
    cache: CacheChoice,
    limits: bool,
    style: Style,
    output: str | None,
) -> None:
    system = label_system(labels, convention, basis)
    x, y, z, rho = read_coupling(a, b, c, rho, system, full, convention, limits)
    found = copies(
        x,
        y,
        z,
        "all" if rho is None else rho,
        system.basis,
        convention,
        cache,
        limits,
        progress=True,
    )
    rows = [Coefficient(x, y, z, copy, value) for copy, value in found.items()]
    write_copies(output, style, rows, system, convention)


@click.command()
@options.coupling("A:m B:m C:m")
@options.rho
@options.basis
@options.labelled
@options.cache
@options.no_workers
def reduced(**arguments: Any) -> None:
    """One reduced coefficient (isoscalar factor).

    A multiplet is IRREP:nu1,I, IRREP:hw or a name like 8:N; with --basis so3 it is IRREP:kappa,L.

    \b
    Example:
      su3cg reduced 3,2:2,3/2 3,0:2,1/2 0,5:4,2
    """
    _print(False, **arguments)


@click.command()
@options.coupling("A:s B:s C:s")
@click.option("--via-weyl", is_flag=True, help="As a sum over the dominant sector, term by term.")
@click.option("--perm", metavar="CYCLE", help="The same with this permutation; see `weyl`.")
@options.rho
@options.basis
@options.labelled
@options.cache
@options.no_workers
def cg(via_weyl: bool, perm: str | None, **arguments: Any) -> None:
    """One full Clebsch-Gordan coefficient.

    A state is IRREP:nu1,nu2,nu3,I, IRREP:hw, a name like 8:p, or as the paper writes it.

    \b
    Examples:
      su3cg cg 5,1:2,4,1,3/2 4,0:1,2,1,3/2 '(3,4)362;2'
      su3cg cg 8:p 8:pi+ 10:Delta++ --convention deswart
      su3cg cg 8:1,1,1,1 3,3:3,4,2,2 3,3:3,4,2,3 --rho 2 --via-weyl
    """
    if via_weyl or perm is not None:
        _print_weyl_sums(perm, **arguments)
    else:
        _print(True, **arguments)


def _print_weyl_sums(
    perm: str | None,
    a: str,
    b: str,
    c: str,
    rho: int | None,
    style: Style,
    output: str | None,
    basis: str,
    **rest: Any,
) -> None:
    if basis == "so3":
        refuse_in_so3("--via-weyl", "the Weyl group does not keep L")
    from su3cg.api.via_weyl import cg_via_weyl
    from su3cg.output.weyl import write_weyl_sums

    system = label_system(rest["labels"], rest["convention"])
    x, y, z, rho = read_coupling(a, b, c, rho, system, True, rest["convention"], rest["limits"])
    rhos = copies_of(occurring(x.irrep, y.irrep, z.irrep), rho)
    sums = [cg_via_weyl(x, y, z, copy, perm=perm, **rest) for copy in rhos]
    write_weyl_sums(output, style, (x, y, z), sums, system, rest["convention"])
