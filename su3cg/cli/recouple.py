"""`recouple`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import click

from su3cg.api import recouple as api
from su3cg.api.arrays import Matrix
from su3cg.api.lazy_table import Table
from su3cg.api.symbols import checked_symbols, symbols_plan, view_of
from su3cg.cli import options
from su3cg.cli.group import Group
from su3cg.errors import InputError
from su3cg.labels.jobs import SymbolJob
from su3cg.labels.products import sides_of
from su3cg.labels.types import Irrep, titled
from su3cg.output.records import write_checked, write_number
from su3cg.output.style import Style
from su3cg.plan.symbols import spelled
from su3cg.workers.executors import Parallel


@click.group(cls=Group)
def recouple() -> None:
    """Recoupling coefficients; exchange and conjugation matrices.

    \b
    Example:
      su3cg recouple u 8 8 8 8 8 8
    """


def _symbol_command(kind: str, summary: str, example: str) -> None:
    text = (
        f"{summary}\n\n`all` or '*' for an intermediate irrep or the total stands for every irrep. "
        f"With --order draayer the irreps are {spelled(kind, 'draayer')}."
        f"\n\n\b\nExample:\n  su3cg recouple {kind} {example}"
    )

    @recouple.command(kind, help=text)
    @click.argument("irreps", nargs=-1, metavar=spelled(kind, "su3cg"))
    @options.order
    @options.any_basis
    @options.labelled
    @options.cache
    @options.workers
    def command(irreps: tuple[str, ...], style: Style, output: str | None, **rest: Any) -> None:
        limits, parallel = rest["limits"], Parallel(rest["jobs"], None, rest["scheduler"])
        job = checked_symbols(SymbolJob(kind, irreps), rest["order"], rest["convention"], limits)
        table = Table(symbols_plan([job], view_of(job), rest["cache"], parallel, limits))
        if all(job.irreps) and job.counted()[1] == 1 and style.for_file(output).format is None:
            [row] = table
            write_number(output, style, row.value)
        else:
            table.write(output, **style._asdict(), progress=True)


def _copies_command(
    function: Callable[..., Matrix[int, int]], summary: str, example: str
) -> click.Command:
    name = function.__name__

    @recouple.command(name, help=f"{summary}\n\n\b\nExample:\n  su3cg recouple {name} {example}")
    @click.argument("irreps", nargs=-1, metavar="A B C")
    @options.any_basis
    @options.labelled
    @options.cache
    @options.no_workers
    def command(
        irreps: tuple[str, ...], labels: str | None, style: Style, output: str | None, **rest: Any
    ) -> None:
        if len(irreps := tuple(sides_of(irreps))) != 3:
            raise InputError(f"{name} takes A B C, but got {len(irreps)} irreps")
        matrix = function(*irreps, **rest, progress=True)
        if matrix.shape != (1, 1) or not write_number(output, style, matrix[0, 0]):
            a, b, c = (titled(Irrep(text)) for text in irreps)
            title = f"{name}: a = {a}, b = {b}, c = {c}; convention: {rest['convention']}"
            write_checked(output, style, title, matrix._table(), rest["limits"])

    return command


_symbol_command("u", "<a,(bc); total | (ab),c; total>", "3 3 3 all all 8")
_symbol_command("z", "<(ac),b; total | (ab),c; total>", "8 8 8 8 27 27")
_symbol_command("nine", "<(ac),(bd); total | (ab),(cd); total>", "3 3bar 3bar 3 8 8 8 8 8")
_copies_command(api.exchange, "The copies of C in A x B, in those in B x A.", "8 8 8")
_copies_command(
    api.conjugation, "The conjugates of the copies, in those of the conjugates.", "8 2,1 2,1"
).params.append(
    click.Option(
        ["--zeta"], is_flag=True, help="The phase for isoscalar factors, as books list it."
    )
)
