"""The options that commands share."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from itertools import zip_longest
from typing import Any

import click

from su3cg.labels.expressions import sides_of
from su3cg.labels.systems import BASES, DEFAULTS, SYSTEMS, refuse_in_so3
from su3cg.output.style import FORMATS, MOST_DIGITS, VALUES
from su3cg.run.settings import INDICES, KEYWORDS, Settings, settings_from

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
    type=_choice("su3cg", "draayer", "sunrep"),
    help="The irreps of a symbol as nuclear papers write them (draayer), or of U as TensorKit's "
    "Fsymbol takes them (sunrep). Default: su3cg.",
)
rho = click.option(
    "--rho", type=int, metavar="N", help="One copy of a repeated irrep. Default: all."
)
power = click.option("--power", type=int, metavar="N", help="N times the one factor given.")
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
dry_run = click.option(
    "--dry-run", is_flag=True, help="Only report couplings, rows, and rough bytes and seconds."
)
output_file = path_option(
    "-o", "--output", metavar="FILE", help="Write to this file, whole or not at all."
)


def indices(default: str = "that of the convention") -> Callable[[Command], Command]:
    return click.option(
        "--indices",
        type=_choice(*INDICES),
        help="The states of each irrep: gt sorts them as patterns; cartesian takes u, d, s and "
        f"Gell-Mann's 1 to 8. Default: {default}.",
    )


def coupling(metavar: str, *, symbols: bool = False) -> Callable[[Command], Command]:
    """Pass `a`, `b` and perhaps `c`, which may be written with x and an arrow between them."""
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


def gathered_with_own_formats(command: Command) -> Command:
    """Pass the options that `Settings` has as one argument, `settings`."""

    @wraps(command)
    def gather(**given: Any) -> None:
        if "no_cache" in given:
            folder = given.pop("cache_dir")
            given["cache"] = False if given.pop("no_cache") else folder or True
        if given.get("order", "") is None:
            given |= {"order": "su3cg", "doubts_order": True}
        if given.get("dry_run"):  # No limit refuses a dry run.
            given["limits"] = False
        settings = settings_from(given | {"progress": True})
        command(settings=settings, **{x: given[x] for x in given if x not in KEYWORDS})

    return gather


def gathered(command: Command) -> Command:
    """Pass `settings`, and refuse a file's name before the work if no format goes with it."""

    @wraps(command)
    def check(settings: Settings, output: str | None, **rest: Any) -> None:
        settings.style.for_file(output)
        command(settings=settings, output=output, **rest)

    return gathered_with_own_formats(check)


def output(command: Command) -> Command:
    """Add the options that say how and where rows are written."""
    return _stacked(
        command,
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
    no_cache = click.option("--no-cache", is_flag=True, help="Neither read nor write the cache.")
    return _stacked(command, no_cache, cache_dir)


def equal_factors(command: Command) -> Command:
    """Add `power` and `symmetry` as the library takes them."""
    symmetry = click.option(
        "--symmetry",
        multiple=True,
        metavar="S",
        callback=lambda _, __, given: given or None,
        help="sym, anti, a partition such as 2,1, or all. Once for each group of equal factors.",
    )
    return power(symmetry(command))


def _ignored(*names: str, **settings: Any) -> Callable[[Command], Command]:
    return click.option(*names, hidden=True, expose_value=False, **settings)


def no_workers(command: Command) -> Command:
    """Accept --jobs to no effect, so that a script can give all commands the same options."""
    return _stacked(command, _ignored("--jobs", type=click.IntRange(1)))


def no_cache(command: Command) -> Command:
    """Accept the cache options to no effect."""
    return _stacked(command, _ignored("--no-cache", is_flag=True), _ignored("--cache-dir"))


def any_basis(command: Command) -> Command:
    """Accept --basis to no effect, for results that are the same in both bases."""
    return _stacked(command, _ignored("--basis", type=_choice(*BASES)))


def no_so3(command: Command) -> Command:
    """Refuse --basis so3 with the cause."""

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
            help="Local workers. Default: every allowed core for large work.",
        ),
        click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead."),
    )


def selection(command: Command) -> Command:
    """Add the options that say which rows a table has."""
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
    """Add the options that every command with labels takes."""
    return _stacked(command, convention, labels, output, limits)


def labelled_as_the_paper(command: Command) -> Command:
    """Add those options, for a command that is tied to the paper's convention."""
    return _stacked(command, labels, output, limits, no_cache, no_workers, no_so3)
