"""The options that commands share."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from itertools import zip_longest
from typing import Any

import click

from su3cg.labels.products import sides_of
from su3cg.labels.systems import BASES, DEFAULTS, SYSTEMS, refuse_in_so3
from su3cg.output.style import FORMATS, MOST_DIGITS, VALUES, Style

Command = Callable[..., None]

PATH = click.Path(readable=False)  # checks nothing, and lets a shell complete it


def _choice(*values: str) -> Any:
    return click.Choice(values, case_sensitive=False)


def _stacked(command: Command, *options: Callable[[Command], Command]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command


def _not_empty(_: click.Context, __: click.Parameter, value: str | None) -> str | None:
    if value == "":
        raise click.BadParameter("the name is empty")
    return value


def path_option(*names: str, metavar: str, help: str) -> Callable[[Command], Command]:
    return click.option(*names, metavar=metavar, type=PATH, callback=_not_empty, help=help)


convention = click.option(
    "--convention",
    type=_choice(*DEFAULTS),
    default="paper",
    help="Which copies and signs. Default: paper.",
)
labels = click.option(
    "--labels",
    type=_choice(*SYSTEMS),
    help="How multiplets and states are read and written. Default: that of the convention.",
)
basis = click.option(
    "--basis",
    type=_choice(*BASES),
    default="canonical",
    help="so3 for states of angular momentum, IRREP:kappa,L[,M]. Default: canonical.",
)
order = click.option(
    "--order",
    type=_choice("su3cg", "draayer"),
    default="su3cg",
    help="draayer takes the irreps of a symbol as nuclear papers write them.",
)
rho = click.option(
    "--rho", type=int, metavar="N", help="One copy of a repeated irrep. Default: all."
)
limits = click.option(
    "--no-limits",
    "limits",
    is_flag=True,
    # Not flag_value=False: click 8.3.0 to 8.3.2 make that the default too.
    callback=lambda _, __, given: not given,
    help="Lift the limits on labels and work.",
)
cache_dir = path_option(
    "--cache-dir", metavar="DIR", help="The cache folder. Default: SU3CG_CACHE_DIR, or the user's."
)
output_file = path_option(
    "-o", "--output", metavar="FILE", help="Write to this file, whole or not at all."
)


def coupling(metavar: str, *, symbols: bool = False) -> Callable[[Command], Command]:
    """Passes `a`, `b` and perhaps `c`, which may be written with x and an arrow between them."""
    needed = metavar.partition(" [")[0].split()
    names = "abc" if "C" in metavar else "ab"

    def decorate(command: Command) -> Command:
        @wraps(command)
        def split(sides: tuple[str, ...], **rest: Any) -> None:
            found = sides_of(sides, symbols=symbols)
            if missing := needed[len(found) :]:
                raise click.UsageError(f"Missing argument '{missing[0]}'.")
            if extra := found[len(names) :]:
                raise click.UsageError(f"Got unexpected extra arguments ({' '.join(extra)})")
            command(**dict(zip_longest(names, found)), **rest)

        return click.argument("sides", metavar=metavar, nargs=-1)(split)

    return decorate


def output(command: Command) -> Command:
    """Passes `style` and `output`."""

    @wraps(command)
    def styled(format: str | None, values: str | None, digits: int | None, **rest: Any) -> None:
        style = Style(format, values, digits)
        if command.__name__ != "matrix":  # which has formats of its own
            style.for_file(rest["output"])  # a name is refused before the work, not after it
        command(style=style, **rest)

    return _stacked(
        styled,
        click.option(
            "--format", type=_choice(*FORMATS), help="Default: table on a terminal, else csv."
        ),
        click.option("--values", type=_choice(*VALUES), help="Which value columns. Default: both."),
        click.option(
            "--digits",
            type=click.IntRange(1, MOST_DIGITS),
            metavar="N",
            help="Significant digits of decimals.",
        ),
        output_file,
    )


def cache(command: Command) -> Command:
    """Passes `cache` as the library takes it."""

    @wraps(command)
    def cached(no_cache: bool, cache_dir: str | None, **rest: Any) -> None:
        command(cache=False if no_cache else cache_dir or True, **rest)

    no_cache = click.option("--no-cache", is_flag=True, help="Neither read nor write the cache.")
    return _stacked(cached, no_cache, cache_dir)


def _ignored(*names: str, **settings: Any) -> Callable[[Command], Command]:
    return click.option(*names, hidden=True, expose_value=False, **settings)


def no_workers(command: Command) -> Command:
    """Accepts --jobs to no effect, so that a script can give all commands the same options."""
    return _stacked(command, _ignored("--jobs", type=click.IntRange(1)))


def no_cache(command: Command) -> Command:
    """Likewise the cache options."""
    return _stacked(command, _ignored("--no-cache", is_flag=True), _ignored("--cache-dir"))


def any_basis(command: Command) -> Command:
    """Likewise --basis, for results that are the same in both."""
    return _stacked(command, _ignored("--basis", type=_choice(*BASES)))


def no_so3(command: Command) -> Command:
    """Refuses --basis so3 with the cause."""

    def check(context: click.Context, _: click.Parameter, value: str | None) -> None:
        if value == "so3":
            refuse_in_so3(f"`{context.info_name}`", "`su3cg brackets` relates the two")

    return _stacked(command, _ignored("--basis", type=_choice(*BASES), callback=check))


def workers(command: Command) -> Command:
    return _stacked(
        command,
        click.option(
            "--jobs",
            type=int,
            metavar="N",
            help="Local processes. Default: every allowed core for large work.",
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
    )


def selection(command: Command) -> Command:
    """Which rows of a table."""
    return _stacked(
        command,
        click.option("--full", is_flag=True, help="Full coefficients, not reduced ones."),
        click.option(
            "--highest-weight", is_flag=True, help="Only the highest multiplet of each c."
        ),
        click.option(
            "--zeros", is_flag=True, help="Also the zeros that no selection rule explains."
        ),
    )


def labelled(command: Command) -> Command:
    """What every command with labels takes."""
    return _stacked(command, convention, labels, output, limits)


def labelled_as_the_paper(command: Command) -> Command:
    """The same for what is tied to the paper's convention."""
    return _stacked(command, labels, output, limits, no_cache, no_workers, no_so3)
