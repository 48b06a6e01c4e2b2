"""The commands for coupling coefficients of two irreps."""

from __future__ import annotations

import click

from su3cg.cli import options
from su3cg.errors import InputError, Su3Error
from su3cg.labels.systems import refuse_in_so3
from su3cg.output.result import GRADE
from su3cg.output.writer import write
from su3cg.run.settings import Settings


@click.command()
@options.coupling("A:m B:m C:m")
@options.rho
@options.basis
@options.labelled
@options.cache
@options.no_workers
@options.gathered
def reduced(
    a: str, b: str, c: str, rho: int | None, settings: Settings, output: str | None
) -> None:
    """One reduced coefficient (isoscalar factor).

    A multiplet is IRREP:nu1,I, IRREP:hw or a name like 8:N; with --basis so3 it is IRREP:kappa,L.

    \b
    Example:
      su3cg reduced 3,2:2,3/2 3,0:2,1/2 0,5:4,2
    """
    _write_coefficient(a, b, c, rho, False, settings, output)


@click.command()
@options.coupling("A:s B:s C:s")
@click.option("--via-weyl", is_flag=True, help="As a sum over the dominant sector, term by term.")
@click.option("--perm", metavar="CYCLE", help="The same with this permutation; see `weyl`.")
@options.rho
@options.basis
@options.labelled
@options.cache
@options.no_workers
@options.gathered
def cg(
    a: str,
    b: str,
    c: str,
    rho: int | None,
    via_weyl: bool,
    perm: str | None,
    settings: Settings,
    output: str | None,
) -> None:
    """One full Clebsch-Gordan coefficient.

    A state is IRREP:nu1,nu2,nu3,I, IRREP:hw, a name like 8:p, or as the paper writes it.

    \b
    Examples:
      su3cg cg 5,1:2,4,1,3/2 4,0:1,2,1,3/2 '(3,4)362;2'
      su3cg cg 8:p 8:pi+ 10:Delta++ --convention deswart
      su3cg cg 8:1,1,1,1 3,3:3,4,2,2 3,3:3,4,2,3 --rho 2 --via-weyl
    """
    if not via_weyl and perm is None:
        _write_coefficient(a, b, c, rho, True, settings, output)
        return
    if settings.basis.name == "so3":
        refuse_in_so3("--via-weyl", "the Weyl group does not keep L")
    from su3cg.features.coefficients.cg_via_weyl import weyl_sums_result
    from su3cg.features.coefficients.reduced_and_cg import read_members

    members = read_members(a, b, c, rho, True, settings)
    write(weyl_sums_result(members, perm, settings), output, settings.style)


def _write_coefficient(
    a: str, b: str, c: str, rho: int | None, full: bool, settings: Settings, output: str | None
) -> None:
    from su3cg.features.coefficients.reduced_and_cg import (
        copies_result,
        read_members,
        values_by_copy,
    )

    members = read_members(a, b, c, rho, full, settings)
    members = members._replace(rho="all" if members.rho is None else members.rho)
    write(
        copies_result(members, values_by_copy(members, settings), settings), output, settings.style
    )


@click.command()
@options.coupling("A B [C or C:m]")
@options.rho
@options.selection
@click.option("--particles", is_flag=True, help="A table for people, with names such as N and pi.")
@options.dry_run
@options.basis
@options.labelled
@options.cache
@options.workers
@options.gathered
def table(
    a: str,
    b: str,
    c: str | None,
    rho: int | None,
    dry_run: bool,
    settings: Settings,
    output: str | None,
) -> None:
    """The coefficients of a product, or of a part of it.

    \b
    Examples:
      su3cg table 8 8
      su3cg table 3 3bar 1 --full --format csv
      su3cg table 8 x 8 8s --convention deswart --particles
    """
    from su3cg.features.coefficients.table import table_job
    from su3cg.features.lazy_table import write_estimate, write_job

    (write_estimate if dry_run else write_job)(table_job(a, b, c, rho, settings), output)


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
@options.gathered
def scan(
    a: str,
    b: str,
    spin: str | None,
    grade: int | None,
    plot: str | None,
    settings: Settings,
    output: str | None,
) -> None:
    """Two multiplets, coupled to every irrep, copy and spin.

    \b
    Example:
      su3cg scan 75,60:47,22 53,0:27,13 --spin 35 --grade 15
    """
    from su3cg.features.coefficients.scan import ScanJob, plot_scan
    from su3cg.features.lazy_table import Table, write_job

    job = ScanJob(a, b, spin, grade, settings)
    if plot is None:
        write_job(job, output)
    else:
        from su3cg.features.coefficients.reduced_and_cg import coefficients_result

        write(coefficients_result(plot_scan(Table(job), plot), settings), output, settings.style)


@click.command()
@options.coupling("A B [C]", symbols=True)
@options.rho
@click.option("--highest-weight", is_flag=True, help="Only the highest multiplet of each c.")
@options.no_so3
@options.labelled
@options.no_cache
@options.no_workers
@options.gathered
def formula(
    a: str, b: str, c: str | None, rho: int | None, settings: Settings, output: str | None
) -> None:
    """Derive coefficients in closed form. A or B may hold symbols.

    nu and J stand for nu1 and the isospin of the multiplet of c.

    \b
    Examples:
      su3cg formula p,q 2,0 --highest-weight
      su3cg formula 1,1 s,s s,s --highest-weight
      su3cg formula p,q 3 --format latex
    """
    from su3cg.features.coefficients.formula import derive, symbolic_irrep
    from su3cg.output.formula_text import check_for_mathematica, formulas_result

    style = settings.style.for_file(output)
    if style.values == "float":
        raise InputError("a formula has no float; leave out --values float")
    if style.format == "mathematica":
        check_for_mathematica(name for x in (a, b) for _, name, _ in symbolic_irrep(x))
    rows = derive(a, b, c, rho, settings)
    write(
        formulas_result(rows, settings.system, settings.convention.name, style.format),
        output,
        style,
    )


@click.command()
@options.coupling("A B [C]")
@options.basis
@options.labelled
@options.cache
@options.no_workers
@options.gathered
def verify(a: str, b: str, c: str | None, settings: Settings, output: str | None) -> None:
    """Check a product exactly, and say what was checked.

    \b
    Example:
      su3cg verify 8 2,1
    """
    from su3cg.features.coefficients.verify import checks_result, run_checks

    report = run_checks(a, b, c, settings)
    write(checks_result(a, b, c, report, settings), output, settings.style)
    if failed := [f"{x.name} in {', '.join(x.failures[:5])}" for x in report if not x.passed]:
        raise Su3Error("checks failed: " + "; ".join(failed))
