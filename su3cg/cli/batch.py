"""`batch`."""

from __future__ import annotations

import sys
from typing import Any

import click

from su3cg.api import batch as api
from su3cg.cli import options
from su3cg.cli.dry_run import dry_run_option, report
from su3cg.errors import InputError
from su3cg.output.style import Style


@click.command()
@click.argument("file", metavar="[FILE or -]", type=options.PATH, required=False)
@click.option("--up-to", type=int, metavar="N", help="Every ordered pair of irreps with p, q <= N.")
@options.path_option(
    "--output-dir", metavar="DIR", help="One file for each product; finished ones are kept."
)
@dry_run_option
@options.order
@options.selection
@options.basis
@options.labelled
@options.cache
@options.workers
def batch(
    file: str | None,
    output_dir: str | None,
    dry_run: bool,
    style: Style,
    output: str | None,
    **rest: Any,
) -> None:
    """Many tables. If it is interrupted, run it again.

    A job file has lines such as `8 8` or `2,1 x 10bar -> 15bar`, or the columns a,b[,c] or
    p_a,q_a,p_b,q_b[,p_c,q_c]. Recoupling symbols are lines such as `u 8 8 8 all all 8`.

    \b
    Examples:
      su3cg batch --up-to 4 --dry-run
      su3cg batch --up-to 1 --output-dir tables
    """
    if output is not None and output_dir is not None:
        raise InputError(
            "give -o for one stream or --output-dir for a file for each product, not both"
        )
    piped = (
        file is None and rest["up_to"] is None and sys.stdin is not None and not sys.stdin.isatty()
    )
    if file == "-" and sys.stdin is None:
        raise InputError("standard input is closed; give a job file")
    rest["limits"] &= not dry_run
    tables = api.batch(sys.stdin.buffer if file == "-" or piped else file, **rest)
    if dry_run:
        report(tables, style, output)
    elif output_dir is None:
        tables.write(output, **style._asdict(), progress=True)
    else:
        written, replaced, kept = map(
            len, tables.write_dir(output_dir, **style._asdict(), progress=True)
        )
        over = f" ({replaced} over files that were changed or had other options)" * bool(replaced)
        click.echo(
            f"su3cg: wrote {written} files in {output_dir}{over}; {kept} were done already",
            err=True,
        )
