"""`--dry-run`, which no limit refuses."""

from __future__ import annotations

import click

from su3cg.api.lazy_table import Table
from su3cg.output.fields import Column
from su3cg.output.records import write_records
from su3cg.output.style import Style

dry_run_option = click.option(
    "--dry-run", is_flag=True, help="Only report couplings, rows, and rough bytes and seconds."
)


def report(table: Table, style: Style, output: str | None) -> None:
    """On standard output. The file that the real run would write is left alone."""
    estimate = table.estimate(**style.for_file(output)._asdict())
    columns = [*map(Column, estimate._fields[:-1]), Column("seconds", "float")]
    title = "Dry run: rows include zeros; bytes and seconds on one core are rough"
    write_records(None, style, title, columns, [estimate])
