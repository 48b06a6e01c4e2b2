"""One job as a line of text: a product, or a recoupling symbol."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from su3cg.caching import Remembered
from su3cg.engine.recoupling.schemes import ROLES
from su3cg.engine.series import Pair
from su3cg.errors import InputError
from su3cg.labels.expressions import COPY, split_copy
from su3cg.labels.numbers import plain_text
from su3cg.labels.parsing import means_every_irrep, parse_irrep

_IRREP = (
    r"(?:d\^?)?\([^()]*\)|\{[^{}]*\}|\[[^][]*\]"  # in brackets
    r"|[-+]?[\d.]+ ?, ?[-+]?[\d.]+"  # p,q
    r"|-?\d+(?:,-?\d+){2}|-?\d+(?:, -?\d+){2}"  # Young rows
    r"|(?:bar|anti-?)?\d[\d.\u0304]*(?:['p]['p\u0304]*)?"  # a name, its primes
    r"(?:(?:[ _-]?bar|b|\*|\^\+)['p]*)?"  # and its bar
)
_GAP = r"[ ;|]+|(?<=[])}]) ?, ?| ?, ?(?=[\[({])"
_PLAIN_JOB = (
    rf"({_IRREP})(?: ?[x⊗] ?|{_GAP})({_IRREP})"
    rf"(?:(?: ?(?:--?>|=>|→) ?|{_GAP})((?:{_IRREP})(?:{COPY})?))?"
)
NUMBER = r"[\d.]+(?:e[+-]\d+)?"
KINDS = "u", "z", "nine", "exchange", "conjugation"
"""A line that begins with one of these words asks for what `su3cg recouple` computes."""
_KIND = f"({'|'.join(KINDS)})"
_SYMBOL = rf"(?:su3cg )?(?:recouple )?{_KIND}(?:[ ;|:]+|,(?=\())(.*)"
_BARE_SYMBOL = re.compile(rf"{_KIND}(?: [0-9]{{1,2}},[0-9]{{1,2}})+")
"""Most lines of a long job file look like this, and they need none of the other rules.

Those take some milliseconds to compile, so `re` does that only when they are used.
"""
_INTEGERS = r"[0-9]+(?:[ ;|]+[0-9]+)*"
_HEADERS_OF_INTEGERS = {
    12: ("u", "lam1 mu1 lam2 mu2 lam mu lam3 mu3 lam12 mu12 lam23 mu23"),
    18: (
        "nine",
        "lam1 mu1 lam2 mu2 lam12 mu12 lam3 mu3 lam4 mu4 lam34 mu34 lam13 mu13 lam24 mu24 lam mu",
    ),
}
_PAIRS: Remembered[Pair] = Remembered(parse_irrep)
_LABEL = rf"({_IRREP}|all|\*|'\*')(?:{_GAP}|$)"


class SymbolLine(NamedTuple):
    """A symbol's kind, and its irreps or stars. A header that has `named` them fixes the order."""

    kind: str
    labels: Sequence[Any]
    named: bool = False


class BareLabels(list[Pair]):
    """Labels that are all pairs (p, q) below 100, so that nothing is left to read or check."""


JobLabels = list[Pair | str] | SymbolLine


def product_labels(texts: Sequence[str]) -> JobLabels:
    """Return a product's irreps. A c that names a copy stays text, for the convention to settle."""
    return [x if i == 2 and split_copy(x)[1] else parse_irrep(x) for i, x in enumerate(texts)]


def looks_like_a_job(line: str) -> bool:
    symbol = re.fullmatch(_SYMBOL, text := _tidied(line))
    return bool(re.fullmatch(_PLAIN_JOB, text) or (symbol and not re.sub(_LABEL, "", symbol[2])))


def is_bare_symbol(line: str) -> bool:
    return _BARE_SYMBOL.fullmatch(line) is not None


def bare_symbol(line: str) -> SymbolLine | None:
    """Return the symbol of a line that has only its kind and small pairs p,q."""
    if not _BARE_SYMBOL.fullmatch(line):
        return None
    kind, *words = line.split()
    return SymbolLine(kind, BareLabels(map(_PAIRS.__getitem__, words)))


class BareSymbols(NamedTuple):
    """Many symbols of one kind, with a column for each place in their lines."""

    kind: str
    columns: list[list[Pair]]


def bare_symbols(lines: Sequence[str]) -> BareSymbols | None:
    """Return the symbols of lines for which `is_bare_symbol` holds, if all have one shape."""
    words = " ".join(lines).split()
    kind, step = words[0], 1 + len(ROLES.get(words[0], ()))
    if len(words) != step * len(lines) or words[::step] != [kind] * len(lines) or step == 1:
        return None
    return BareSymbols(
        kind, [list(map(_PAIRS.__getitem__, words[i::step])) for i in range(1, step)]
    )


def irreps_in(text: str) -> list[Pair]:
    """Return the irreps of a list such as `1 3 3bar (1, 1)`."""
    rest, irreps = _tidied(text), []
    while rest:
        match = re.match(_LABEL, rest)
        word, end = (match[1], match.end()) if match else (x := rest.split()[0], len(x) + 1)
        irreps.append(parse_irrep(word))
        rest = rest[end:]
    return irreps


def _symbol(kind: str, rest: str) -> SymbolLine:
    if re.fullmatch(_INTEGERS, rest):
        words = re.findall("[0-9]+", rest)
        if len(words) > len(ROLES.get(kind, "abc")) + 1:  # p and q, or a fault
            return SymbolLine(kind, words)
    labels = []
    while rest:
        if not (match := re.match(_LABEL, rest)):
            example = "u 8 8 2,1 all all 2,1" if kind in ROLES else f"{kind} 8 2,1 all"
            raise InputError(
                f"not a symbol; write it like {example}, with spaces between the irreps"
            )
        labels.append("*" if means_every_irrep(match[1].strip("()'")) else parse_irrep(match[1]))
        rest = rest[match.end() :]
    return SymbolLine(kind, labels)


def _unquoted(cell: re.Match[str]) -> str:
    """Turn quotes into brackets. The dot keeps a quoted 10 from being taken for a compact (10)."""
    if re.fullmatch(r'"[\d.]+( [\d.]+)+"', cell[0]):  # only brackets make 1 1 an irrep
        return cell[0]
    if split_copy(cell[1])[1]:
        return cell[1]
    return f"({cell[1]}.0)" if re.fullmatch(r'"[1-9][0-9]{1,2}"', cell[0]) else f"({cell[1]})"


def _tidied(line: str) -> str:
    text = plain_text(re.sub("\u201c([^\u201c\u201d]*)\u201d", r'"\1"', line))
    text = " ".join(text.split()).strip(" ;,|")
    if re.fullmatch(r'"[^"]*"', text):
        text = text[1:-1].strip()
    return re.sub(r'(?<![^ ;,|])"[({[]?([^]["(){}]*)[])}]?"', _unquoted, text)


def plain_job(line: str) -> JobLabels:
    """Read a line such as `8 8`, `2,1 x 10bar`, `(1,1) ⊗ (1,1) -> 27` or `u 8 8 8 all all 8`."""
    if bare := bare_symbol(line):
        return bare
    text = _tidied(line)
    if symbol := re.fullmatch(_SYMBOL, re.sub(rf"^\({_KIND}\)", r"\1", text)):
        return _symbol(*symbol.groups())
    match = re.fullmatch(_PLAIN_JOB, text)
    if match:
        return product_labels([irrep for irrep in match.groups() if irrep])
    if re.fullmatch(rf"{NUMBER}(?:[ ,;]+{NUMBER})+", text):
        if advice := _HEADERS_OF_INTEGERS.get(len(re.findall(NUMBER, text))):
            raise InputError(
                "ambiguous: these numbers could be p and q of a symbol, in any order; begin each "
                "line with its kind, such as {}, or add a header such as {}".format(*advice)
            )
        raise InputError(
            "ambiguous: these numbers could be names or p and q; write it like 8 x 8 or 2,1 x 1,1, "
            "or add a header such as a,b or p_a,q_a,p_b,q_b"
        )
    raise InputError(
        "not a job; write it like 8 8 or 2,1 x 10bar -> 15bar, or a symbol like "
        "u 8 8 2,1 all all 2,1; or begin a comment with #"
    )
