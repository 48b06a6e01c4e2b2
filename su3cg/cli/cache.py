"""The commands of the group `cache`."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

import click

import su3cg
from su3cg.cli import options
from su3cg.cli.group import CommandGroup
from su3cg.errors import Su3Error, counted
from su3cg.output.progress import metered
from su3cg.output.result import Column, records
from su3cg.output.writer import write
from su3cg.run.settings import Settings

if TYPE_CHECKING:
    from su3cg.features.cache import CacheReport

T = TypeVar("T")

_SECONDS_PER_BYTE = 1e-7

_recompute = click.option(
    "--recompute", is_flag=True, help="Also compare each entry with a fresh computation."
)


@contextmanager
def _result_of(action: Callable[[], T]) -> Iterator[T]:
    """Yield what the sound files gave, to be printed before the error of any other file."""
    from su3cg.features.cache import UnusableFileError

    try:
        result = action()
    except UnusableFileError as error:
        try:
            yield error.result
        except Su3Error as other:
            raise Su3Error(f"{error}. Besides, {other}") from error
        raise
    yield result


@click.group(cls=CommandGroup)
def cache() -> None:
    """The disk cache of seeds and coefficients.

    \b
    Example:
      su3cg cache info
    """


@cache.command()
@options.cache_dir
@options.no_workers
@options.output
@options.gathered
def info(cache_dir: str | None, settings: Settings, output: str | None) -> None:
    """Where the cache is, what it holds and how often that was reused.

    \b
    Example:
      su3cg cache info
    """
    columns = [Column("name", "text"), Column("value", "text")]
    with _result_of(su3cg.Cache(cache_dir).info) as found:
        rows = ((name, str(value)) for name, value in found.items())
        write(records("Cache", columns, rows), output, settings.style)


@cache.command("list")
@options.cache_dir
@options.no_workers
@options.output
@options.gathered
def list_(cache_dir: str | None, settings: Settings, output: str | None) -> None:
    """Every entry, with the number of later runs that reused it.

    \b
    Example:
      su3cg cache list
    """
    from su3cg.features.cache import CacheEntry

    kinds = ["text", "text", "text", "integer", "text", "integer", "integer", "text"]
    columns = list(map(Column, CacheEntry._fields, kinds))
    with _result_of(su3cg.Cache(cache_dir).list) as entries:
        rows = ([*entry[:-1], f"{entry.last_used:%Y-%m-%dT%H:%MZ}"] for entry in entries)
        write(records("Cache entries", columns, rows), output, settings.style)


def _conclude(report: CacheReport, summary: str, advice: str | None) -> None:
    """Faults are an error if there is advice to give."""
    click.echo(summary)
    for fault in report.faults:
        click.echo(fault, err=True)
    if report.faults and advice:
        raise Su3Error(f"{len(report.faults)} did not pass; {advice}")


@cache.command()
@options.cache_dir
@options.no_workers
@_recompute
@click.option("--drop", is_flag=True, help="Delete the entries that do not pass.")
def verify(cache_dir: str | None, recompute: bool, drop: bool) -> None:
    """Check the file, and each entry's checksum, labels and norm.

    \b
    Example:
      su3cg cache verify --recompute
    """
    from su3cg.cache import database

    own = su3cg.Cache(cache_dir)
    size = database.total_size(os.path.join(own, name) for name in database.FILE_NAMES)

    @metered("checking", size * _SECONDS_PER_BYTE, steps=False)
    def check() -> CacheReport:
        return own.verify(recompute=recompute, drop=drop)

    with _result_of(check) as report:
        summary = counted(report.sound, "entry is sound", "entries are sound")
        if drop:
            _conclude(report, f"{summary}; dropped {len(report.faults)}", None)
        else:
            _conclude(report, summary, "--drop deletes bad entries, and `su3cg cache clear` all")


@cache.command()
@options.cache_dir
@options.no_workers
def clear(cache_dir: str | None) -> None:
    """Delete every entry.

    \b
    Example:
      su3cg cache clear --cache-dir scratch-cache
    """
    with _result_of(su3cg.Cache(cache_dir).clear) as count:
        click.echo(f"deleted {counted(count, 'entry', 'entries')}")


@cache.command()
@click.option("--max-size", metavar="SIZE", help="Such as 500MB. Default: the cap.")
@options.cache_dir
@options.no_workers
def prune(max_size: str | None, cache_dir: str | None) -> None:
    """Delete the least recently used entries until it fits.

    The cap is 2GB, or SU3CG_CACHE_MAX_SIZE.

    \b
    Example:
      su3cg cache prune --max-size 500MB
    """
    with _result_of(lambda: su3cg.Cache(cache_dir).prune(max_size)) as count:
        click.echo(f"deleted {counted(count, 'entry', 'entries')}")


@cache.command()
@click.argument("other", type=options.PATH)
@options.cache_dir
@options.no_workers
@_recompute
def merge(other: str, cache_dir: str | None, recompute: bool) -> None:
    """Take in another cache, checking each entry as `verify` does.

    OTHER is a cache folder or its file, and is not changed.

    \b
    Example:
      su3cg table 8 8 --cache-dir other-cache -o octets.csv
      su3cg cache merge other-cache
    """

    @metered("merging", 1.0, steps=False)
    def take_in() -> CacheReport:
        return su3cg.Cache(cache_dir).merge(other, recompute=recompute)

    with _result_of(take_in) as report:
        summary = f"added {counted(report.added, 'entry', 'entries')}; "
        summary += counted(report.sound - report.added, "was there already", "were there already")
        _conclude(report, summary, "those were left out")
