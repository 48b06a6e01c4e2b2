"""Closed forms spelled as SymPy's printers would, without the time that they take.

There is a notation for SymPy's own syntax, for LaTeX and for Mathematica.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from su3cg.exact import split_square
from su3cg.memo import Memo
from su3cg.symbolic.formulas import Conditions, Powers, RootValue
from su3cg.symbolic.polynomials import EXPONENTS, Monomial, Polynomial, Scalar

Summand = tuple[Monomial, Scalar]
SortKey = tuple[Any, ...]

_NUMBER, _SYMBOL, _PRODUCT, _SUM = range(4)
"""SymPy sorts expressions first by their kind, in this order."""
_SURELY_SQUARE_FREE = 1 << 24
"""Above this, SymPy may find the square of a prime that `split_square` leaves."""


class Notation:
    """The syntax that SymPy parses, for variables with these names."""

    times, raised = "*", "{}**{}"
    at_least, unequal, both, either = "{} >= {}", "Ne({}, {})", " & ", " | "
    bound_in_list, brackets = "({})", "({})"

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._alphabetical = sorted(range(-len(names), 0), key=names.__getitem__)
        self._exponents = Memo(lambda x: [EXPONENTS[x][i] for i in self._alphabetical])
        self._monomials = Memo(self._monomial)
        self._keys: Memo[SortKey] = Memo(self._sort_key)
        self.polynomials: Memo[str] = Memo(self._polynomial)
        self.conditions: Memo[str] = Memo(self._conditions)

    def value(self, value: RootValue) -> str:
        """Spell a coefficient: its sign, the factors before the root, and the root."""
        front = [self._factor_before_root(*item) for item in value.outside]
        if value.inside:
            square = value.square
            front.append(
                f"sqrt({self._quotient(square.numerator, square.denominator, value.inside)})"
            )
        else:
            rational, radicand = _simplified_root(value.square)
            root = [f"sqrt({radicand})"] * (radicand != 1)
            if front and root and rational != 1:
                front.insert(0, self._scaled(rational, root[0]))
            else:
                front = [str(rational)] * (rational != 1) + front + root
        return "-" * (value.sign < 0) + ("*".join(front) or "1")

    def _symbol(self, name: str) -> str:
        return name

    def _powers_in(self, monomial: Monomial) -> list[tuple[str, int]]:
        powers = zip(self._alphabetical, self._exponents[monomial], strict=True)
        return [(self._names[i], power) for i, power in powers if power]

    def _monomial(self, monomial: Monomial) -> str:
        return self.times.join(
            self._raised(self._symbol(x), k) for x, k in self._powers_in(monomial)
        )

    def _raised(self, base: str, power: int) -> str:
        return base if power == 1 else self.raised.format(base, power)

    def _scaled(self, size: int | Fraction, text: str) -> str:
        """Spell a positive number times a product, which may be empty."""
        top, bottom = size.as_integer_ratio()
        above = f"{top}{self.times}{text}" if top != 1 and text else text or str(top)
        return above if bottom == 1 else self._fraction(above, str(bottom))

    def _fraction(self, above: str, below: str) -> str:
        return f"{above}/{below}"

    def _unsigned_term(self, monomial: Monomial, coefficient: Scalar) -> str:
        return self._scaled(abs(coefficient), self._monomials[monomial])

    def _negated(self, text: str) -> str:
        return "-" + text

    def _terms(self, polynomial: Polynomial) -> list[Summand]:
        """Return the terms in lexicographic order of the names, except that 1 - p stays so."""
        terms = sorted(polynomial.terms.items(), key=lambda x: self._exponents[x[0]], reverse=True)
        first_is_subtracted = len(terms) == 2 and terms[0][1] < 0 < polynomial.constant
        return (
            terms[::-1] if first_is_subtracted and not self._powers_in(terms[0][0])[1:] else terms
        )

    def _polynomial(self, polynomial: Polynomial) -> str:
        parts: list[str] = []
        for monomial, coefficient in self._terms(polynomial):
            text = self._unsigned_term(monomial, coefficient)
            if parts:
                parts += " - " if coefficient < 0 else " + ", text
            else:
                parts.append(self._negated(text) if coefficient < 0 else text)
        return "".join(parts) or "0"

    def _power(self, factor: Polynomial, power: int) -> str:
        """Spell a positive power as a factor of a product."""
        if len(factor.terms) > 1:
            return self._raised(self.brackets.format(self.polynomials[factor]), power)
        return self.polynomials[Polynomial({x * power: c**power for x, c in factor.terms.items()})]

    def _lone_power(self, factor: Polynomial, power: int) -> str:
        """Spell any power that stands by itself."""
        if power > 0:
            return self.polynomials[factor] if power == 1 else self._power(factor, power)
        base = self._power(factor, 1)
        return f"1/{base}" if power == -1 else f"{base}**({power})"

    def _factor_before_root(self, factor: Polynomial, power: int) -> str:
        return self._power(factor, power) if power > 0 else f"({self._lone_power(factor, power)})"

    def _quotient(self, top: int | str, bottom: int, powers: Powers) -> str:
        """Spell top / bottom times the powers, which are sorted and set above or below one bar."""
        if top == bottom == len(powers) == 1:
            return self._lone_power(*powers[0])
        powers = self._sorted(powers)
        above = [str(top)] * (top != 1) + [self._power(x, k) for x, k in powers if k > 0]
        below = [str(bottom)] * (bottom != 1) + [self._power(x, -k) for x, k in powers if k < 0]
        divisor = f"/({'*'.join(below)})" if below[1:] else "".join("/" + x for x in below)
        return ("*".join(above) or "1") + divisor

    def _sorted(self, powers: Powers) -> Powers:
        return sorted(powers, key=lambda item: self._keys[item[0]])

    def _sort_key(self, polynomial: Polynomial) -> SortKey:
        """Return a key that sorts as SymPy's `sort_key` does."""
        keys = []
        for monomial, coefficient in self._terms(polynomial):
            powers = self._powers_in(monomial)
            keys.append((min(len(powers), _PRODUCT), len(powers), powers, coefficient))
        return keys[0] if len(keys) == 1 else (_SUM, len(keys), keys)

    def _conditions(self, holds: Conditions) -> str:
        clauses = []
        for form, bound in sorted(holds.bounds, key=lambda x: (self._keys[x[0]], x[1])):
            nodes = 3 + 2 * (len(form.terms) > 1) + 2 * (form.terms[max(form.terms)] != 1)
            clauses.append(
                (nodes, self.at_least.format(self.polynomials[form], bound), self.bound_in_list)
            )
        for point in sorted(sorted(zip(self._names, x, strict=False)) for x in holds.excluded):
            text = self.either.join(self.unequal.format(self._symbol(x), k) for x, k in point)
            clauses.append((7, text, self.brackets) if point[1:] else (3, text, "{}"))
        if len(clauses) < 2:
            return clauses[0][1] if clauses else "True"
        return self.both.join(around.format(text) for _, text, around in self._listed(clauses))

    def _listed(self, clauses: list[tuple[int, str, str]]) -> Iterable[tuple[int, str, str]]:
        """Put conditions in order: here by the number of nodes in SymPy's tree for each."""
        return sorted(clauses, key=lambda clause: clause[0])


class _Foreign(Notation):
    """A language other than Python, which leaves its bounds in order, and without brackets."""

    bound_in_list = "{}"

    def _listed(self, clauses: list[tuple[int, str, str]]) -> Iterable[tuple[int, str, str]]:
        return clauses


class LatexNotation(_Foreign):
    """LaTeX, with the factors in the order of the derivation."""

    times, raised, brackets = " ", "{}^{{{}}}", r"\left({}\right)"
    at_least, unequal, both, either = r"{} \geq {}", r"{} \neq {}", r" \wedge ", r" \vee "

    def value(self, value: RootValue) -> str:
        sign, number, root = "-" * (value.sign < 0), [], ""
        if value.inside:
            top, bottom = value.square.as_integer_ratio()
            above = self._product([str(top)] * (top != 1), [x for x in value.inside if x[1] > 0])
            inverses = [(factor, -power) for factor, power in value.inside if power < 0]
            below = self._product([str(bottom)] * (bottom != 1), inverses)
            root = above if below == "1" else rf"\dfrac{{{above}}}{{{below}}}"
        else:
            rational, radicand = _simplified_root(value.square)
            if value.outside and radicand != 1 and rational != 1:
                number = [self._scaled(rational, rf"\sqrt{{{radicand}}}")]
            else:
                number = [self._scaled(rational, "")] * (rational != 1)
                root = str(radicand) * (radicand != 1)
        if not root:
            return sign + self._product(number, value.outside)
        front = [self._factor_before_root(*item) for item in value.outside]
        return "".join([sign, *number, *front, rf"\sqrt{{{root}}}"])

    def _product(self, number: list[str], powers: Powers) -> str:
        spell = self._lone_power if len(number) + len(powers) == 1 else self._factor_before_root
        return r"\,".join(number + [spell(*item) for item in powers]) or "1"

    def _factor_before_root(self, factor: Polynomial, power: int) -> str:
        text = self._lone_power(factor, power)
        return f"({text})" if power == 1 and len(factor.terms) > 1 else text

    def _lone_power(self, factor: Polynomial, power: int) -> str:
        text = super()._lone_power(factor, abs(power))
        return text if power > 0 else self._fraction("1", text)

    def _symbol(self, name: str) -> str:
        if len(name) == 1 or name == "nu":
            return name.replace("nu", r"\nu")
        import sympy

        return str(sympy.latex(sympy.Symbol(name)))

    def _raised(self, base: str, power: int) -> str:
        has_superscript = "^" in base and not base.startswith(r"\left(") and power != 1
        return super()._raised(self.brackets.format(base) if has_superscript else base, power)

    def _fraction(self, above: str, below: str) -> str:
        return rf"\frac{{{above}}}{{{below}}}"

    def _negated(self, text: str) -> str:
        return ("-" if text.isdigit() else "- ") + text


class MathematicaNotation(_Foreign):
    """The Wolfram language. SymPy itself spells the few values of an unusual shape."""

    raised, unequal, both, either = "{}^{}", "{} != {}", " && ", " || "

    def value(self, value: RootValue) -> str:
        sign, outside, square, inside = value
        is_usual = all(power > 0 and len(factor.terms) > 1 for factor, power in outside)
        if not inside[1:] or not is_usual or square <= 0:
            return self._value_by_sympy(value)
        if sign > 0 and not outside:
            return f"({self._quotient(_bracketed(square), 1, inside)})^(1/2)"
        rational, radicand = _simplified_root(square)
        number = [str(_bracketed(rational) if outside else rational)] * (rational != 1)
        number += [f"{radicand}^(1/2)"] * (radicand != 1)
        root = "*".join([*number, f"({self._quotient(1, 1, inside)})^(1/2)"])
        root = "-" + root if sign < 0 else f"({root})" if number else root
        return "*".join([root, *(self._power(*item) for item in self._sorted(outside))])

    def _value_by_sympy(self, value: RootValue) -> str:
        import sympy

        from su3cg.symbolic.sympy_forms import Converter

        converter = Converter(list(map(self._symbol, self._names)))
        return str(sympy.mathematica_code(converter.value(value)))

    def _symbol(self, name: str) -> str:
        """Give the user's own context to a name that may be built in, such as D or Quit.

        Every built-in name begins with a capital, and only seven of them are single letters.
        """
        may_be_built_in = name[0].isupper() and (len(name) > 1 or name in "CDEIKNO")
        return f"Global`{name}" if may_be_built_in else name

    def _unsigned_term(self, monomial: Monomial, coefficient: Scalar) -> str:
        size, text = abs(coefficient), self._monomials[monomial]
        if not text or size == 1:
            return text or str(size)
        return f"{size if coefficient < 0 else _bracketed(size)}*{text}"


def _bracketed(number: int | Fraction) -> int | str:
    return number.numerator if number.denominator == 1 else f"({number})"


def _simplified_root(square: Fraction) -> tuple[Fraction, int]:
    """Return a rational r and an integer s such that the root is r * sqrt(s)."""
    (top, above), (bottom, below) = map(split_square, square.as_integer_ratio())
    if above * below < _SURELY_SQUARE_FREE:
        return Fraction(top, bottom * below), above * below
    import sympy

    rational, root = sympy.sqrt(sympy.Rational(*square.as_integer_ratio())).as_coeff_Mul()
    return Fraction(rational.p, rational.q), int(root**2)
