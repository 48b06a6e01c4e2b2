"""The machine formats. None of them passes through rich, which would wrap long cells."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

from su3cg.output.style import Column

Cells = Sequence[str]


class Encoder:
    """A format is a head, a template for a row, a way to write each kind of cell, and a tail."""

    extension = ""
    separator = ""  # before every row but the first
    tail = ""

    def __init__(self, columns: Sequence[Column], title: str) -> None:
        self.columns, self.title = columns, title

    def head(self) -> str:
        return ""

    def template(self) -> str:
        raise NotImplementedError

    def cell(self, kind: str) -> Callable[[str], str] | None:
        return None

    def rows(self, rows: Iterable[Cells]) -> str:
        cells: list[Iterable[str]] = list(zip(*rows, strict=True))
        for i, column in enumerate(self.columns if cells else ()):
            if convert := self.cell(column.kind):
                cells[i] = map(convert, cells[i])
        return "".join(map((self.separator + self.template()).__mod__, zip(*cells, strict=True)))

    def lines(self, body: str) -> str:
        """Rows given as CSV lines that hold only numbers."""
        return self.rows([line.split(",") for line in body.splitlines()])

    def document(self, parts: Iterable[str]) -> Iterator[str]:
        """The head, these results of `rows` or `lines`, and the tail."""
        yield self.head()
        skip = len(self.separator)
        for part in filter(None, parts):
            yield part[skip:]
            skip = 0
        yield self.tail


class Csv(Encoder):
    extension, delimiter = "csv", ","

    def head(self) -> str:
        return self.delimiter.join(column.name for column in self.columns) + "\n"

    def template(self) -> str:
        return self.delimiter.join(["%s"] * len(self.columns)) + "\n"

    def cell(self, kind: str) -> Callable[[str], str] | None:
        return self._quoted if kind in ("text", "raw") else None

    def lines(self, body: str) -> str:
        return body if self.delimiter == "," else body.replace(",", self.delimiter)

    def _quoted(self, text: str) -> str:
        plain = not any(mark in text for mark in self.delimiter + '"\r\n')
        return text if plain else '"' + text.replace('"', '""') + '"'


class Tsv(Csv):
    extension, delimiter = "tsv", "\t"


class JsonLines(Encoder):
    extension = "jsonl"

    def template(self) -> str:
        fields = (
            f'"{name}": "%s"' if kind == "exact" else f'"{name}": %s' for name, kind in self.columns
        )
        return "{" + ", ".join(fields) + "}\n"

    def cell(self, kind: str) -> Callable[[str], str] | None:
        import json

        return json.dumps if kind in ("text", "raw") else None


class Json(JsonLines):
    extension, separator, tail = "json", ",", "\n]\n"

    def head(self) -> str:
        return "["

    def template(self) -> str:
        return "\n" + super().template().rstrip()


@lru_cache(maxsize=4096)
def fraction_text(decimal: str) -> str:
    """3/2 for 1.5."""
    return str(Fraction(decimal))


class Mathematica(Encoder):
    """A list of rows, the first of which names the columns."""

    extension, tail = "m", "\n}\n"

    def head(self) -> str:
        names = ", ".join(f'"{column.name}"' for column in self.columns)
        return f"(* {self.title.replace('*)', '* )')} *)\n{{\n{{{names}}}"

    def template(self) -> str:
        return ",\n{" + ", ".join(["%s"] * len(self.columns)) + "}"

    def cell(self, kind: str) -> Callable[[str], str] | None:
        import json

        cells: dict[str, Callable[[str], str]] = {
            "spin": fraction_text,
            "text": json.dumps,
            "exact": lambda text: text.replace("sqrt(", "Sqrt[").replace(")", "]"),
            "float": lambda text: text.replace("e", "*^" if "." in text else ".*^"),
        }
        return cells.get(kind)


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
    "p": "(p,q)",
}


def _latex_text(text: str) -> str:
    special = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": "$<$", ">": "$>$"}
    special["|"] = "$|$"
    return re.sub(r"[\\^~<>|#$%&_{}]", lambda found: special.get(found[0], "\\" + found[0]), text)


class Latex(Encoder):
    """A whole document, so that it compiles as it is; the longtable can be lifted out."""

    extension, tail = "tex", "\\end{longtable}\n\\end{document}\n"

    def _shown(self) -> list[Column]:
        """p and q share a column."""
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

    def cell(self, kind: str) -> Callable[[str], str] | None:
        cells: dict[str, Callable[[str], str]] = {
            "spin": fraction_text,
            "text": _latex_text,
            "exact": lambda text: re.sub(r"sqrt\((\d+)/(\d+)\)", r"\\sqrt{\\frac{\1}{\2}}", text),
            "float": lambda text: re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", text),
        }
        return cells.get(kind)


ENCODERS: dict[str | None, type[Encoder]] = {
    "csv": Csv,
    "tsv": Tsv,
    "json": Json,
    "jsonl": JsonLines,
    "latex": Latex,
    "mathematica": Mathematica,
}
