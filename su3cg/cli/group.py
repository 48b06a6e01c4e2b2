"""Groups of commands: whole summaries in the help, and advice for a wrong command or option."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence

import click

from su3cg.errors import shorten

_OTHER_WORDS = {
    **dict.fromkeys(["casimir", "dimension", "dim", "info"], "irrep"),
    **dict.fromkeys(["product", "tensor", "series"], "decompose"),
    "isoscalar": "reduced",
    "clebsch": "cg",
    "weights": "states",
    **dict.fromkeys(["f", "fsymbol", "6j", "six", "racah"], "u"),
    **dict.fromkeys(["r", "rsymbol"], "exchange"),
    "9j": "nine",
}


def _commands(group: click.Group, context: click.Context) -> Iterator[tuple[str, click.Command]]:
    for name in group.list_commands(context):
        if command := group.get_command(context, name):
            yield name, command


def _warn_of_repeats(command: click.Command, arguments: Sequence[str]) -> None:
    """Warn of an option that is given twice with different values, of which click keeps one."""
    valued = {
        name: option
        for option in command.params
        if isinstance(option, click.Option) and not option.is_flag
        for name in option.opts
    }
    earlier: dict[click.Option, str] = {}
    words = iter(arguments)
    for word in words:
        if word == "--":
            break
        name = word.partition("=")[0] if word.startswith("--") else word[:2]
        if option := valued.get(name):
            value = next(words, "") if word == name else word[len(name) :].removeprefix("=")
            value = value.lower() if isinstance(option.type, click.Choice) else value
            if earlier.get(option, value) != value and not option.multiple:
                message = f"{shorten(value)} is used, and not {shorten(earlier[option])}"
                warnings.warn(f"{name} is given more than once: {message}", stacklevel=1)
            earlier[option] = value


class CommandGroup(click.Group):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        command = super().get_command(ctx, cmd_name)
        if command and command.help:  # click would cut the summary off
            command.short_help = " ".join(command.help.partition("\n\n")[0].split())
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        names = self.list_commands(ctx)
        if not ctx.resilient_parsing and (command := self.get_command(ctx, args[0])):
            _warn_of_repeats(command, args[1:])
        if args[0] in names or args[0].startswith("-") or ctx.resilient_parsing:
            return super().resolve_command(ctx, args)
        from difflib import get_close_matches

        words = {word: name for word, name in _OTHER_WORDS.items() if name in names}
        for name, command in _commands(self, ctx):
            words |= {inner: f"{name} {inner}" for inner in getattr(command, "commands", ())}
        words |= {"help": "--help"} | {name: name for name in names}
        close = get_close_matches(args[0].lower(), words, 1)
        advice = f"Did you mean '{words[close[0]]}'?" if close else f"Use {', '.join(names)}."
        ctx.fail(f"No such command {shorten(args[0])}. {advice}")


def advised(error: click.NoSuchOption, arguments: Sequence[str]) -> click.UsageError:
    """Return an error that says where an option belongs: after the command, or to others."""
    import shlex

    context, option = error.ctx, error.option_name
    if context is None:
        return error
    if isinstance(context.command, click.Group):
        names = context.command.list_commands(context)
        start = context.command_path.count(" ")
        for i in range(start + 1, len(arguments)):
            if arguments[i] in names:
                line = shlex.join([*arguments[:start], *arguments[i:], *arguments[start:i]])
                return click.UsageError(f"Options follow the command: su3cg {line}", context)
        return error
    root = context.find_root()
    assert isinstance(root.command, click.Group)
    commands = dict(_commands(root.command, root))
    for name, group in list(commands.items()):
        commands |= {f"{name} {x}": y for x, y in getattr(group, "commands", {}).items()}
    owners = [
        name
        for name, command in commands.items()
        if any(option in x.opts and not getattr(x, "hidden", False) for x in command.params)
    ]
    if not owners:
        return error
    message = (
        f"No such option for {context.info_name}: {option}. It belongs to {', '.join(owners)}."
    )
    return click.UsageError(message, context)
