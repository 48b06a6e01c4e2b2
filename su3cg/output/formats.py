"""The machine formats. None of them passes through rich, which would wrap long cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from su3cg.digits import PLAIN, Form, root_text, to_text
from su3cg.engine.rows import Columns
from su3cg.exact import Exact, exact_parts
from su3cg.labels.numbers import decimal_spin, fraction_spin
from su3cg.memo import Memo
from su3cg.output.result import Column, Field, columns_of
from su3cg.output.style import Style


class Encoder:
    """A format: a head, a template for a row, a way to write each kind of cell, and a tail.

    The value columns of the style follow those of the fields.
    """

    extension = ""
    separator = ""  # before every row but the first
    tail = ""
    root = PLAIN
    like_the_cache = False  # whether cells are written and parted as in the cache
    unit = "I*"  # the imaginary one, as a factor
    spin = staticmethod(decimal_spin)
    respell: Any = None  # how a decimal with an exponent is written, if not as in Python

    def __init__(
        self, fields: Sequence[Field], title: str, style: Style, imaginary: bool = False
    ) -> None:
        """If some values are `imaginary`, the columns real and imag take the place of float."""
        self._arguments, self.title = (fields, title, style, imaginary), title
        names = {"exact": ["exact"], "float": ["real", "imag"] if imaginary else ["float"]}
        values = [Column(name, kind) for kind in style.value_columns() for name in names[kind]]
        self.columns = [*columns_of(fields), *values]
        before, *gaps = (self.separator + self.template()).split("%s")
        self._labels = []
        for field in fields:
            count = len(field.columns)
            template = before + "".join("%s" + gap for gap in gaps[:count])
            writers = [getattr(self, column.kind) for column in field.columns]
            is_whole = all(column.kind == "integer" for column in field.columns)
            fill = _filled_with_integers if is_whole else partial(_filled, writers)
            self._labels.append(partial(fill, template, field.cells))
            before, gaps = "", gaps[count:]
        self._known = [Memo(text).__getitem__ for text in self._labels]
        after = dict(zip((column.name for column in values), gaps, strict=True))
        copied = self.like_the_cache and len(fields) == 4 and all(x.as_cached for x in fields[1:])
        between, end = after.get("real", ""), after.get("imag", "")
        after_real = f"{between}0.0{end}" if between else after.get("float")
        self._form = Form(
            after.get("exact"), after_real, self.root, style.digits, self.respell, copied
        )._replace(imaginary=(self.unit, f"0.0{between}", end))
        self._has_values = bool(values)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def head(self) -> str:
        return ""

    def template(self) -> str:
        raise NotImplementedError

    def integer(self, number: int) -> str:
        return to_text(number)

    def float(self, number: object) -> str:
        return self.respell(str(number)) if self.respell else str(number)

    def text(self, text: str) -> str:
        import json

        return json.dumps(text)

    def raw(self, text: str) -> str:
        return self.text(text)

    def exact(self, value: Exact) -> str:
        return root_text(*exact_parts(value), self.root)

    def __call__(self, columns: Columns) -> str:
        """Return the lines for some rows."""
        if self._has_values:
            return columns.lines(self._known, self._form)
        return "".join(columns.for_each_row(0, self._labels[0]))

    def document(self, parts: Iterable[str]) -> Iterator[str]:
        """Yield the head, the lines of each part, and the tail."""
        yield self.head()
        skip = len(self.separator)
        for part in filter(None, parts):
            yield part[skip:]
            skip = 0
        yield self.tail


def _filled(
    writers: list[Callable[[Any], str]], template: str, cells: Callable[[Any], Any], key: Any
) -> str:
    return template % tuple([write(x) for write, x in zip(writers, cells(key), strict=True)])


def _filled_with_integers(template: str, cells: Callable[[Any], Any], key: Any) -> str:
    try:
        return template % tuple(cells(key))
    except ValueError:  # There are more digits than Python converts.
        return template % tuple(map(to_text, cells(key)))


class Csv(Encoder):
    extension, delimiter = "csv", ","
    like_the_cache = True

    def head(self) -> str:
        return self.delimiter.join(column.name for column in self.columns) + "\n"

    def template(self) -> str:
        return self.delimiter.join(["%s"] * len(self.columns)) + "\n"

    def text(self, text: str) -> str:
        plain = not any(mark in text for mark in self.delimiter + '"\r\n')
        return text if plain else '"' + text.replace('"', '""') + '"'


class Tsv(Csv):
    extension, delimiter = "tsv", "\t"
    like_the_cache = False


class JsonLines(Encoder):
    extension = "jsonl"

    def template(self) -> str:
        fields = (
            f'"{name}": "%s"' if kind == "exact" else f'"{name}": %s' for name, kind in self.columns
        )
        return "{" + ", ".join(fields) + "}\n"


class Json(JsonLines):
    extension, separator, tail = "json", ",", "\n]\n"

    def head(self) -> str:
        return "["

    def template(self) -> str:
        return "\n" + super().template().rstrip()


class Mathematica(Encoder):
    """A Wolfram list of rows, the first of which names the columns."""

    extension, tail = "m", "\n}\n"
    root = "Sqrt[", "/", "]"
    spin = staticmethod(fraction_spin)

    def head(self) -> str:
        names = ", ".join(f'"{column.name}"' for column in self.columns)
        return f"(* {self.title.replace('*)', '* )')} *)\n{{\n{{{names}}}"

    def template(self) -> str:
        return ",\n{" + ", ".join(["%s"] * len(self.columns)) + "}"

    def raw(self, text: str) -> str:
        return text

    @staticmethod
    def respell(decimal: str) -> str:
        return decimal.replace("e", "*^" if "." in decimal else ".*^")


LATEX_PREAMBLE = r"""\documentclass{article}
\usepackage[landscape,margin=15mm]{geometry}
\usepackage{amsmath,longtable}
\begin{document}
"""
_SYMBOLS = {
    "rho": r"\rho",
    "nu1": r"\nu_1",
    "nu2": r"\nu_2",
    "nu3": r"\nu_3",
    "epsilon": r"\epsilon",
    "Lambda": r"\Lambda",
    "Yx3": "3Y",
    "Iz": "I_z",
    "I": "I",
    "M": "M",
    **{f"m{index}": f"m_{{{index}}}" for index in (11, 12, 22)},
    "kappa": r"\kappa",
    "L": "L",
    "p": "(p,q)",
}


def _latex_text(text: str) -> str:
    special = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$"}
    special["|"] = "$|$"
    return re.sub(r"[\\^~<>|#$%&_{}]", lambda found: special.get(found[0], "\\" + found[0]), text)


class Latex(Encoder):
    """A whole LaTeX document, which compiles as it is. The longtable can be lifted out."""

    extension, tail = "tex", "\\end{longtable}\n\\end{document}\n"
    root = r"\sqrt{\frac{", "}{", "}}"
    unit = r"i\cdot "
    spin = staticmethod(fraction_spin)

    def _shown(self) -> list[Column]:
        """Return the columns that have a heading, since p and q share one."""
        return [column for column in self.columns if column.name.partition("_")[0] != "q"]

    def head(self) -> str:
        headings = []
        for column in self._shown():
            symbol, _, index = column.name.partition("_")
            known = f"${{{_SYMBOLS.get(symbol)}}}^{{{index.replace('_', ',')}}}$"
            headings.append(known if symbol in _SYMBOLS else _latex_text(column.name))
        return (
            f"{LATEX_PREAMBLE}"
            "\\small\\setlength{\\tabcolsep}{4pt}\\renewcommand{\\arraystretch}{1.9}\n"
            f"\\begin{{center}}{_latex_text(self.title)}\\end{{center}}\n"
            f"\\begin{{longtable}}{{{'c' * len(headings)}}}\n"
            f"{' & '.join(headings)} \\\\ \\hline \\endhead\n"
        )

    def template(self) -> str:
        cells = [
            "$(%s,%s)$" if name.partition("_")[0] == "p" else "%s" if kind == "text" else "$%s$"
            for name, kind in self._shown()
        ]
        return " & ".join(cells) + " \\\\\n"

    def text(self, text: str) -> str:
        return _latex_text(text)

    @staticmethod
    def respell(decimal: str) -> str:
        return (
            re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", decimal) if "e" in decimal else decimal
        )


ENCODERS: dict[str | None, type[Encoder]] = {
    "csv": Csv,
    "tsv": Tsv,
    "json": Json,
    "jsonl": JsonLines,
    "latex": Latex,
    "mathematica": Mathematica,
}
