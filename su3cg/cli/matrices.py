"""The commands whose results are matrices."""

from __future__ import annotations

import click

from su3cg.cli import options
from su3cg.output.writer import write
from su3cg.run.settings import Settings


@click.command()
@click.argument("factors", metavar="A B [C ...]", nargs=-1, required=True)
@click.option("--irrep", metavar="IRREP", help="Keep only this final irrep.")
@options.equal_factors
@options.indices()
@options.basis
@options.labelled
@options.cache
@options.no_workers
@options.gathered_with_own_formats
def matrix(
    factors: tuple[str, ...],
    irrep: str | None,
    power: int | None,
    symmetry: tuple[str, ...] | None,
    settings: Settings,
    output: str | None,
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
    from su3cg.features.matrices.matrix import MatrixJob
    from su3cg.output.matrix_files import file_kind

    is_held = file_kind(output, settings.style) == "npz"  # Its elements are sorted at the end.
    wanted = "float" if is_held else settings.style.wanted
    job = MatrixJob(factors, irrep, power, symmetry, settings, wanted=wanted, streamed=not is_held)
    job.write(output)


@click.command()
@click.argument("factors", metavar="A B [C ...]", nargs=-1, required=True)
@click.option("--pair", metavar="I,J", help="Two factors, counted from 1. Default: every pair.")
@click.option("--irrep", metavar="IRREP", help="Keep only this total irrep.")
@options.power
@options.any_basis
@options.labelled
@options.cache
@options.workers
@options.gathered
def interaction(
    factors: tuple[str, ...],
    pair: str | None,
    irrep: str | None,
    power: int | None,
    settings: Settings,
    output: str | None,
) -> None:
    """T_i . T_j in the coupled basis.

    There is a matrix for each pair and total irrep. Its rows and columns are the paths of `matrix`.

    \b
    Examples:
      su3cg interaction 10 10
      su3cg interaction 3 3 3bar 3bar --pair 1,3 --irrep 1
    """
    from su3cg.features.lazy_table import write_job
    from su3cg.features.matrices.interaction import interaction_job

    write_job(interaction_job(factors, pair, irrep, power, settings), output)


@click.command()
@click.argument("first", metavar="A:m")
@click.argument("second", metavar="[A:m]", required=False)
@options.basis
@options.labelled
@options.cache
@options.no_workers
@options.gathered
def rme(first: str, second: str | None, settings: Settings, output: str | None) -> None:
    """The reduced matrix element <first||T||second>.

    T is the lowering tensor whose rank is half the drop in nu1, or the raising tensor of rank 1/2.
    With --basis so3 it is the quadrupole operator Q, and an irrep alone gives all its elements.

    \b
    Examples:
      su3cg rme 3,3:3,2 3,3:hw
      su3cg rme 8,0:L=0 8,0:L=2 --basis so3
    """
    from su3cg.features.lazy_table import write_job
    from su3cg.features.matrices.rme import QuadrupoleJob, element_result

    if second is None:
        write_job(QuadrupoleJob.of_irrep(first, settings), output)
    else:
        write(element_result(first, second, settings), output, settings.style)


@click.command()
@click.argument("label", metavar="A[:kappa,L[,M]]")
@options.any_basis
@options.labelled
@options.cache
@options.no_workers
@options.gathered
def brackets(label: str, settings: Settings, output: str | None) -> None:
    """The overlaps of the two bases of an irrep.

    They are <nu I | kappa L M>, for every SO(3) state, one multiplet or one state.

    \b
    Example:
      su3cg brackets 2,0:1,2,0
    """
    from su3cg.features.lazy_table import write_job
    from su3cg.features.matrices.brackets import BracketsJob

    write_job(BracketsJob(label, settings), output)


def _generator_names(_: click.Context, __: click.Parameter, start: str) -> list[str]:
    from su3cg.engine.operators.generators import GENERATORS

    return [name for name in GENERATORS if name.startswith(start)]


@click.command()
@click.argument("a")
@click.argument("name", shell_complete=_generator_names)
@options.indices()
@options.no_so3
@options.labelled
@options.no_cache
@options.no_workers
@options.gathered
def generator(a: str, name: str, settings: Settings, output: str | None) -> None:
    """The non-zero matrix elements of a generator.

    NAME is two modes i and j for C_ij; a ladder I+, I-, U+, U-, V+ or V-; Y; or one of Gell-Mann's
    T1 to T8. The quarks u, d and s are the modes 2, 3 and 1. T2, T5 and T7 are imaginary, and have
    the columns real and imag in place of float.

    \b
    Examples:
      su3cg generator 8 12
      su3cg generator 6 T4 --labels hypercharge
    """
    from su3cg.features.matrices.generator import generator_result

    write(generator_result(a, name, settings), output, settings.style)
