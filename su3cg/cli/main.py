"""The `su3cg` program: finds the command, and turns each failure into a line and a status."""

from __future__ import annotations

import errno
import io
import os
import re
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn, TextIO

import click

from su3cg.cli.group import CommandGroup, advised
from su3cg.errors import InputError, Note, Su3Error, shorten
from su3cg.version import __version__

_HOMES = {
    "irrep": "irreps",
    "decompose": "irreps",
    "states": "irreps",
    "reduced": "coefficients",
    "cg": "coefficients",
    "table": "coefficients",
    "scan": "coefficients",
    "formula": "coefficients",
    "rme": "matrices",
    "brackets": "matrices",
    "generator": "matrices",
    "weyl": "irreps",
    "paper": "paper",
    "verify": "coefficients",
    "batch": "batches",
    "recouple": "recoupling",
    "matrix": "matrices",
    "interaction": "matrices",
    "cache": "cache",
}
_COMPLETE = "_SU3CG_COMPLETE"
_INTERRUPTED, _CLOSED_PIPE = 130, 141


class _Commands(CommandGroup):
    """The group of all commands, which imports only the one that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_HOMES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name in _HOMES:
            self.add_command(getattr(import_module(f"su3cg.cli.{_HOMES[cmd_name]}"), cmd_name))
        return super().get_command(ctx, cmd_name)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="su3cg", message="%(prog)s %(version)s")
def cli() -> None:
    """Exact SU(3) Clebsch-Gordan coefficients.

    \b
    irrep      3,2  (3,2)  8  10bar  15p  2,1,0 (Young rows)
    multiplet  3,2:2,3/2 (IRREP:nu1,I)  8:hw  8:N
    state      5,1:2,4,1,3/2 (IRREP:nu1,nu2,nu3,I)  '(5,1)241;3/2'  8:hw  8:p
    copy       8_2  8s  8a (as c)
    --basis so3:  8,4:2,4 (IRREP:kappa,L)  8,4:2,4,-1 (IRREP:kappa,L,M)

    \b
    Example:
      su3cg table 8 8 8
    """


def _with_typographic_minus(arguments: Sequence[str]) -> list[str]:
    """click takes -1,2 and -> for options. As labels they are read as any other."""
    return [
        "\u2212" + argument[1:]
        if re.match(r"-[\d.>]", argument) and not re.fullmatch(r"-\D[^=]*", before)
        else argument
        for before, argument in zip(["", *arguments], arguments, strict=False)
    ]


def _say(text: str) -> None:
    """On a terminal, lines break at words. A log gets each message on one line."""
    with suppress(OSError, AttributeError):  # no terminal
        width = os.get_terminal_size(sys.stderr.fileno()).columns or 80
        from textwrap import TextWrapper

        wrapper = TextWrapper(width, break_long_words=False, break_on_hyphens=False)
        text = "\n".join(map(wrapper.fill, text.splitlines()))
    with suppress(OSError):  # a closed standard error must not cost the result
        click.echo(text, err=True)


def run(arguments: Sequence[str]) -> int:
    """Run a command line and return its exit status."""
    shown: set[str] = set()

    def show(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if str(message) not in shown:
            shown.add(str(message))
            _say(f"su3cg: {'note' if category is Note else 'warning'}: {message}")

    try:
        with warnings.catch_warnings():
            warnings.showwarning = show
            warnings.simplefilter("always", UserWarning)
            warnings.simplefilter("ignore", DeprecationWarning)  # between libraries; some are both
            warnings.filterwarnings("ignore", "Sending large graph")  # Dask, about cached entries
            # Not cli.main, which has its own ways with Ctrl-C and a closed pipe.
            with cli.make_context("su3cg", _with_typographic_minus(arguments)) as context:
                cli.invoke(context)
        sys.stdout.flush()
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        text = io.StringIO()
        (advised(error, arguments) if isinstance(error, click.NoSuchOption) else error).show(text)
        _say(text.getvalue().rstrip())
        return error.exit_code
    except Su3Error as error:
        _say(f"su3cg: error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        _say("su3cg: interrupted")
        return _INTERRUPTED
    except OSError as error:
        on_windows = sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
        if isinstance(error, BrokenPipeError) or on_windows:
            return _CLOSED_PIPE
        _say(f"su3cg: error: {error.filename or 'cannot write'}: {error.strerror or error}")
        return 1
    except MemoryError:
        _say("su3cg: error: out of memory; ask for less at a time")
        return 1
    except Exception as error:
        if os.environ.get("SU3CG_TRACEBACK"):
            raise
        cause = f"{type(error).__name__}: {shorten(error, 200)}"
        _say(f"su3cg: error: a fault in su3cg ({cause}); SU3CG_TRACEBACK=1 shows where")
        return 1
    return 0


def _discard(stream: TextIO) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def main() -> NoReturn:
    """Run the program. Settings for the whole process are made here and in `__main__` alone."""
    # NumPy's BLAS is never used, and starting its threads takes longer than a small table.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if instruction := os.environ.get(_COMPLETE):
        from click.shell_completion import shell_complete

        failed = shell_complete(cli, {}, "su3cg", _COMPLETE, instruction)
        sys.exit(
            f"su3cg: error: {_COMPLETE} is bash_source, zsh_source or fish_source" if failed else 0
        )
    # Freeing one large block makes glibc keep memory, and not fault it in again for every array.
    bytes(16 << 20)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.stdout is None:
        sys.exit("su3cg: error: standard output is closed")
    if isinstance(sys.stdout.buffer, io.RawIOBase):
        # Under PYTHONUNBUFFERED, the rest of a short write would be dropped without a word.
        sys.stdout = io.TextIOWrapper(io.BufferedWriter(sys.stdout.buffer), sys.stdout.encoding)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The same line ends everywhere, and no name of a file that cannot be printed.
        errors = "surrogateescape" if sys.stdout.encoding == "utf-8" else "backslashreplace"
        sys.stdout.reconfigure(newline="\n", errors=errors)
    if any(argument.startswith("--scheduler") for argument in sys.argv):
        import logging

        logging.disable()  # Dask logs tracebacks for failures that we report
    status = run(sys.argv[1:])
    if status == _INTERRUPTED:  # a reader that has stopped reading must not hold us
        _discard(sys.stdout)
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # reported already; Python would try again at exit
            _discard(stream)
    sys.exit(status)
