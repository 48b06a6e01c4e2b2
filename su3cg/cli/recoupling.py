"""The commands of the group `recouple`."""

from __future__ import annotations

import click

from su3cg.cli import options
from su3cg.cli.group import CommandGroup
from su3cg.engine.recoupling.schemes import ORDERS, spelled_order
from su3cg.labels.expressions import sides_of
from su3cg.output.writer import write
from su3cg.run.job import Job
from su3cg.run.settings import Settings


@click.group(cls=CommandGroup)
def recouple() -> None:
    """Recoupling coefficients; exchange and conjugation matrices.

    \b
    Example:
      su3cg recouple u 8 8 8 8 8 8
    """


def _symbol_command(kind: str, summary: str, example: str) -> None:
    others = (x for x in ORDERS if x != "su3cg" and kind in ORDERS[x])
    orders = "; ".join(f"with --order {x}, {spelled_order(kind, x)}" for x in others)
    text = (
        f"{summary}\n\n`all` or '*' for an intermediate irrep or the total stands for every irrep. "
        f"The irreps are, {orders}."
        f"\n\n\b\nExample:\n  su3cg recouple {kind} {example}"
    )

    @recouple.command(kind, help=text)
    @click.argument("irreps", nargs=-1, metavar=spelled_order(kind, "su3cg"))
    @options.order
    @options.any_basis
    @options.labelled
    @options.cache
    @options.workers
    @options.gathered
    def command(irreps: tuple[str, ...], settings: Settings, output: str | None) -> None:
        from su3cg.features.recoupling.symbols import symbol_job
        from su3cg.jobfile.lines import SymbolLine

        job = symbol_job(SymbolLine(kind, irreps), settings)
        _write(job, all(job.symbols.irreps) and job.count().rows == 1, output)


def _copies_command(kind: str, summary: str, example: str) -> click.Command:
    text = (
        f"{summary}\n\n`all` or '*' for C stands for every irrep."
        f"\n\n\b\nExample:\n  su3cg recouple {kind} {example}"
    )

    @recouple.command(kind, help=text)
    @click.argument("irreps", nargs=-1, metavar="A B C")
    @options.any_basis
    @options.labelled
    @options.cache
    @options.no_workers
    @options.gathered
    def command(
        irreps: tuple[str, ...], settings: Settings, output: str | None, **zeta: bool
    ) -> None:
        from su3cg.features.recoupling.exchange_and_conjugation import copy_matrix_job

        job = copy_matrix_job(kind, sides_of(irreps), settings, **zeta)
        _write(job, job.c is not None and job.count().rows == 1, output)

    return command


def _write(job: Job, is_one_number: bool, output: str | None) -> None:
    from su3cg.run.runner import result_of

    result, style = result_of(job), job.settings.style
    if is_one_number and style.for_file(output).format is None:
        [columns] = result.columns()
        result = result._replace(number=next(columns.values.exact()))
    write(result, output, style)


_symbol_command("u", "<a,(bc); total | (ab),c; total>, the F symbol", "3 3 3 all all 8")
_symbol_command("z", "<(ac),b; total | (ab),c; total>", "8 8 8 8 27 27")
_symbol_command("nine", "<(ac),(bd); total | (ab),(cd); total>", "3 3bar 3bar 3 8 8 8 8 8")
_copies_command("exchange", "The copies of C in A x B, in those in B x A.", "8 8 8")
_copies_command(
    "conjugation", "The conjugates of the copies, in those of the conjugates.", "8 2,1 2,1"
).params.append(
    click.Option(
        ["--zeta"], is_flag=True, help="The phase for isoscalar factors, as books list it."
    )
)
