"""The commands on irreps and their states."""

from __future__ import annotations

import warnings

import click

from su3cg.cli import options
from su3cg.errors import Note
from su3cg.labels.types import Irrep
from su3cg.output.writer import open_output, write
from su3cg.run.settings import Settings


@click.command()
@click.argument("irreps", metavar="A [B ...]", nargs=-1, required=True)
@options.any_basis
@options.labelled
@options.no_cache
@options.no_workers
@options.gathered
def irrep(irreps: tuple[str, ...], settings: Settings, output: str | None) -> None:
    """Dimension, triality, Casimirs, index and anomaly.

    casimir2 is T_a T_a and casimir3 is d_abc T_a T_b T_c. The triplet has index 1/2 and anomaly 1.
    CSV and JSON have decimals, or fractions with --values exact.

    \b
    Example:
      su3cg irrep 3 6 8 10bar
    """
    from su3cg.features.irreps import irrep as feature

    found = [feature.irrep(label, limits=settings.limits) for label in irreps]
    with open_output(output, settings.style) as (file, style):
        write(feature.invariants_result(found, style), file, style)


@click.command()
@click.argument("factors", metavar="A B [C ...]", nargs=-1, required=True)
@options.equal_factors
@options.any_basis
@options.labelled
@options.no_cache
@options.no_workers
@options.gathered
def decompose(
    factors: tuple[str, ...],
    power: int | None,
    symmetry: tuple[str, ...] | None,
    settings: Settings,
    output: str | None,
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
    from su3cg.features.irreps.decompose import decomposition_result

    write(decomposition_result(factors, power, symmetry, settings), output, settings.style)


@click.command()
@click.argument("a")
@click.option("--full", is_flag=True, help="States, not multiplets.")
@options.path_option("--plot", metavar="FILE", help="Also draw the weights, or the K bands.")
@options.indices("standard")
@options.basis
@options.labelled
@options.no_cache
@options.no_workers
@options.gathered
def states(a: str, plot: str | None, settings: Settings, output: str | None) -> None:
    """The multiplets or states of an irrep.

    \b
    Examples:
      su3cg states 8 --full --labels hypercharge
      su3cg states 8,4 --basis so3
    """
    from su3cg.features.irreps.states import plot_states, states_result

    if click.get_current_context().params["indices"] is None:
        if settings.full and settings.indices != "standard":
            message = (
                f"`matrix` has the states in another order, that of --indices {settings.indices}"
            )
            warnings.warn(f"in this convention, {message}", Note, stacklevel=1)
        settings = settings._replace(indices="standard")
    if plot is not None:
        plot_states(a, plot, basis=settings.basis.name, limits=settings.limits)
    write(states_result(Irrep(a), settings), output, settings.style)


@click.command()
@click.argument("state", metavar="A:s")
@click.option(
    "--perm", required=True, metavar="CYCLE", help="12, 13, 23, 123, 132, or e for the identity."
)
@options.no_so3
@options.labelled
@options.no_cache
@options.no_workers
@options.gathered
def weyl(state: str, perm: str, settings: Settings, output: str | None) -> None:
    """A state under a permutation of the three modes.

    123 takes mode 1 to 2, 2 to 3 and 3 to 1.

    \b
    Example:
      su3cg weyl 3,3:3,4,2,3 --perm 12
    """
    from su3cg.features.irreps.weyl import weyl_result

    write(weyl_result(state, perm, settings), output, settings.style)
