"""The command `batch`."""

from __future__ import annotations

import sys

import click

from su3cg.cli import options
from su3cg.errors import InputError, counted
from su3cg.run.settings import Settings


@click.command()
@click.argument("file", metavar="[FILE or -]", type=options.PATH, required=False)
@click.option("--up-to", type=int, metavar="N", help="Every ordered pair of irreps with p, q <= N.")
@click.option("--max-dim", type=int, metavar="D", help="Likewise, the irreps of dimension up to D.")
@click.option(
    "--irreps", multiple=True, metavar="LIST", help="Likewise, these irreps, as in '1 3 3bar 8'."
)
@click.option(
    "--symbols",
    metavar="[u|z|nine|exchange]",
    callback=lambda _, __, kind: kind and kind.lower(),
    shell_complete=lambda _, __, start: [
        kind for kind in ("u", "z", "nine", "exchange") if kind.startswith(start)
    ],
    help="In place of products, every symbol whose irreps all lie in that set.",
)
@options.path_option(
    "--output-dir", metavar="DIR", help="One file for each product; finished ones are kept."
)
@options.dry_run
@options.order
@options.selection
@options.basis
@options.labelled
@options.cache
@options.workers
@options.gathered
def batch(
    file: str | None,
    up_to: int | None,
    max_dim: int | None,
    irreps: tuple[str, ...],
    symbols: str | None,
    output_dir: str | None,
    dry_run: bool,
    settings: Settings,
    output: str | None,
) -> None:
    """Many tables or recoupling symbols, from a job file or a set of irreps.

    A job file has lines such as `8 8` or `2,1 x 10bar -> 15bar`, or the columns a,b[,c] or
    p_a,q_a,p_b,q_b[,p_c,q_c]. Recoupling symbols are lines such as `u 8 8 8 all all 8`.
    If it is interrupted, run it again.

    \b
    Examples:
      su3cg batch --up-to 4 --dry-run
      su3cg batch --up-to 1 --output-dir tables
      su3cg batch --symbols u --irreps '1 3 3bar 8'
    """
    from su3cg.features.batches.batch import batch_job, write_folder
    from su3cg.features.batches.irrep_sets import IrrepSet
    from su3cg.features.lazy_table import write_estimate, write_job

    if output is not None and output_dir is not None:
        raise InputError(
            "give -o for one stream or --output-dir for a file for each product, not both"
        )
    if file == "-" and sys.stdin is None:
        raise InputError("standard input is closed; give a job file")
    chosen = IrrepSet(up_to, max_dim, irreps or None)
    is_bare = file is None and symbols is None and not chosen.options()
    piped = is_bare and sys.stdin is not None and not sys.stdin.isatty()
    job = batch_job(sys.stdin.buffer if file == "-" or piped else file, chosen, symbols, settings)
    if dry_run or output_dir is None:
        (write_estimate if dry_run else write_job)(job, output)
        return
    written, replaced, kept = map(len, write_folder(job, output_dir, settings))
    over = f" ({replaced} over files that were changed or had other options)" * bool(replaced)
    done = f"{kept} {'was' if kept == 1 else 'were'} done already"
    click.echo(f"su3cg: wrote {counted(written, 'file')} in {output_dir}{over}; {done}", err=True)
