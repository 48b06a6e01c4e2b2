"""`reduced` and `cg`."""

from __future__ import annotations

from typing import Any

import click

from su3cg.api.single import copies
from su3cg.cli import options
from su3cg.labels.coefficient import Coefficient
from su3cg.labels.systems import label_system
from su3cg.labels.types import Multiplet, State
from su3cg.output.records import write_coefficients
from su3cg.output.style import Style
from su3cg.run.source import CacheChoice


def _print(
    kind: type[Multiplet] | type[State],
    a: str,
    b: str,
    c: str,
    rho: int | None,
    convention: str,
    labels: str | None,
    cache: CacheChoice,
    limits: bool,
    style: Style,
    output: str | None,
) -> None:
    system = label_system(labels, convention)
    x, y, z = (kind(text, labels=system.name) for text in (a, b, c))
    found = copies(x, y, z, "all" if rho is None else rho, convention, cache, limits, progress=True)
    rows = [Coefficient(x, y, z, copy, value) for copy, value in found.items()]
    write_coefficients(output, style, rows, system, convention)


@click.command()
@click.argument("a", metavar="A:m")
@click.argument("b", metavar="B:m")
@click.argument("c", metavar="C:m")
@options.rho
@options.labelled
@options.cache
@options.no_workers
def reduced(**arguments: Any) -> None:
    """One reduced coefficient (isoscalar factor).

    A multiplet is IRREP:nu1,I or IRREP:hw.

    \b
    Example:
      su3cg reduced 3,2:2,3/2 3,0:2,1/2 0,5:4,2
    """
    _print(Multiplet, **arguments)


@click.command()
@click.argument("a", metavar="A:s")
@click.argument("b", metavar="B:s")
@click.argument("c", metavar="C:s")
@options.rho
@options.labelled
@options.cache
@options.no_workers
def cg(**arguments: Any) -> None:
    """One full Clebsch-Gordan coefficient.

    A state is IRREP:nu1,nu2,nu3,I or IRREP:hw, or as the paper writes it.

    \b
    Example:
      su3cg cg 5,1:2,4,1,3/2 4,0:1,2,1,3/2 '(3,4)362;2'
    """
    _print(State, **arguments)
