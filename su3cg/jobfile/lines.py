"""One job as a line of text: a product, or a recoupling symbol."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from su3cg.errors import InputError
from su3cg.labels.expressions import COPY, split_copy
from su3cg.labels.numbers import plain
from su3cg.labels.parsing import Pair, is_star, parse_irrep

_IRREP = (
    r"(?:d\^?)?\([^()]*\)|\{[^{}]*\}|\[[^][]*\]"  # in brackets
    r"|[-+]?[\d.]+ ?, ?[-+]?[\d.]+"  # p,q
    r"|-?\d+(?:,-?\d+){2}|-?\d+(?:, -?\d+){2}"  # Young rows
    r"|(?:bar|anti-?)?\d[\d.\u0304]*(?:['p]['p\u0304]*)?"  # a name, its primes
    r"(?:(?:[ _-]?bar|b|\*|\^\+)['p]*)?"  # and its bar
)
_GAP = r"[ ;|]+|(?<=[])}]) ?, ?| ?, ?(?=[\[({])"
_PLAIN_JOB = re.compile(
    rf"({_IRREP})(?: ?[x⊗] ?|{_GAP})({_IRREP})"
    rf"(?:(?: ?(?:--?>|=>|→) ?|{_GAP})((?:{_IRREP})(?:{COPY})?))?"
)
NUMBER = r"[\d.]+(?:e[+-]\d+)?"
_SYMBOL = re.compile(r"(?:su3cg )?(?:recouple )?(u|z|nine)(?:[ ;|:]+|,(?=\())(.*)")
_ONLY_PAIRS = re.compile(r"[0-9]+,[0-9]+(?: [0-9]+,[0-9]+)*")
_LABEL = re.compile(rf"({_IRREP}|all|\*|'\*')(?:{_GAP}|$)")


class SymbolLine(NamedTuple):
    """Its labels are irreps or stars. If a header has `named` them, they are in su3cg's order."""

    kind: str
    labels: Sequence[Any]
    named: bool = False


Job = list[Pair | str] | SymbolLine


def product_job(texts: Sequence[str]) -> Job:
    """The irreps of a product. A c that names a copy stays text, for the convention to settle."""
    return [x if i == 2 and split_copy(x)[1] else parse_irrep(x) for i, x in enumerate(texts)]


def looks_like_a_job(line: str) -> bool:
    symbol = _SYMBOL.fullmatch(text := _tidied(line))
    return bool(_PLAIN_JOB.fullmatch(text) or (symbol and not _LABEL.sub("", symbol[2])))


def _symbol(kind: str, rest: str) -> SymbolLine:
    if _ONLY_PAIRS.fullmatch(rest):  # most of a long job file
        return SymbolLine(kind, list(map(parse_irrep, rest.split())))
    labels = []
    while rest:
        if not (match := _LABEL.match(rest)):
            raise InputError(
                "not a symbol; write it like u 8 8 2,1 all all 2,1, with spaces between the irreps"
            )
        labels.append("*" if is_star(match[1].strip("()'")) else parse_irrep(match[1]))
        rest = rest[match.end() :]
    return SymbolLine(kind, labels)


def _unquoted(cell: re.Match[str]) -> str:
    """Quotes become brackets. The dot keeps a quoted 10 from being taken for the compact (10)."""
    if re.fullmatch(r'"[\d.]+( [\d.]+)+"', cell[0]):  # only brackets make 1 1 an irrep
        return cell[0]
    if split_copy(cell[1])[1]:
        return cell[1]
    return f"({cell[1]}.0)" if re.fullmatch(r'"[1-9][0-9]{1,2}"', cell[0]) else f"({cell[1]})"


def _tidied(line: str) -> str:
    text = plain(re.sub("\u201c([^\u201c\u201d]*)\u201d", r'"\1"', line))
    text = " ".join(text.split()).strip(" ;,|")
    if re.fullmatch(r'"[^"]*"', text):
        text = text[1:-1].strip()
    return re.sub(r'(?<![^ ;,|])"[({[]?([^]["(){}]*)[])}]?"', _unquoted, text)


def plain_job(line: str) -> Job:
    """A line such as `8 8`, `2,1 x 10bar`, `(1,1) ⊗ (1,1) -> 27` or `u 8 8 8 all all 8`."""
    text = _tidied(line)
    if symbol := _SYMBOL.fullmatch(re.sub(r"^\((u|z|nine)\)", r"\1", text)):
        return _symbol(*symbol.groups())
    match = _PLAIN_JOB.fullmatch(text)
    if match:
        return product_job([irrep for irrep in match.groups() if irrep])
    if re.fullmatch(rf"{NUMBER}(?:[ ,;]+{NUMBER})+", text):
        raise InputError(
            "ambiguous: these numbers could be names or p and q; write it like 8 x 8 or 2,1 x 1,1, "
            "or add a header such as a,b or p_a,q_a,p_b,q_b"
        )
    raise InputError(
        "not a job; write it like 8 8 or 2,1 x 10bar -> 15bar, or begin a comment with #"
    )
