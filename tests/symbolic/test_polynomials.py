"""Polynomials, their factors and their spelling are held against SymPy's."""

import random
import subprocess
import sys

import pytest
import sympy

from su3cg.features.coefficients.formula import derive
from su3cg.run.settings import settings_from
from su3cg.symbolic.factored import Factored, Factoriser, is_shown_irreducible, total
from su3cg.symbolic.notations import LatexNotation, MathematicaNotation, Notation
from su3cg.symbolic.polynomials import EXPONENTS, Polynomial, variables
from su3cg.symbolic.sympy_forms import Converter

NAMES = "q", "lamda", "nu", "J"
RING, *GENERATORS = sympy.ring(NAMES, sympy.ZZ)


def in_ring(polynomial):
    return RING({EXPONENTS[x]: c for x, c in polynomial.terms.items()})


def random_polynomial(rng, most=2):
    """Return a polynomial that is no number."""
    while True:
        exponents = [tuple(rng.choice([0, 0, 1, most]) for _ in NAMES) for _ in range(4)]
        terms = {x: rng.randint(-4, 4) for x in [(0, 0, 0, 0), *exponents[: rng.randint(1, 4)]]}
        if not (found := Polynomial.from_exponents(terms)).is_number:
            return found


@pytest.mark.parametrize("seed", range(20))
def test_arithmetic(seed):
    rng = random.Random(seed)
    f, g, h = (random_polynomial(rng) for _ in range(3))
    x, y, z = map(in_ring, (f, g, h))
    assert in_ring(3 - f * g + h * 2 - 1) == 2 - x * y + 2 * z
    assert f.at((2, -3, 5, 7)) == x(2, -3, 5, 7)
    assert in_ring(f.substituted([g, h])) == x.compose(
        list(zip(GENERATORS[2:], (y, z), strict=True))
    )
    _, divisor = g.primitive()
    assert (f * divisor).quotient(divisor) == f
    # This remainder vanishes at the probe, so that only the long division can find it.
    assert (f * divisor + divisor.probe).quotient(divisor) is None
    found = total([Factored.of(f) * g * g, Factored.of(g) * h, Factored.of(h) * f * g])
    product = RING(int(found.number))
    for factor, power in found.powers.items():
        product *= in_ring(factor) ** power
    assert product == x * y * y + y * z + z * x * y


@pytest.mark.parametrize("seed", range(20))
def test_factors_and_their_order(seed):
    rng = random.Random(seed)
    p, q, m, n = variables(4)
    f, g = random_polynomial(rng, 1), random_polynomial(rng)
    assert not is_shown_irreducible((f * g).primitive()[1])
    product = (p - m + rng.randint(-2, 2)) * (q + 1) * (q + 1) * f * (g if seed % 2 else n)
    found = Factoriser(4, [p - m, q, n], 2).irreducible(Factored.of(product))
    factors = [(in_ring(factor), power) for factor, power in found.powers.items()]
    assert (found.number, factors) == in_ring(product).factor_list()


def test_polynomials_are_spelled_as_by_sympy():
    rng, converter = random.Random(1), Converter(NAMES)
    printers = (
        (Notation, str),
        (LatexNotation, sympy.latex),
        (MathematicaNotation, sympy.mathematica_code),
    )
    for _ in range(100):
        polynomial = random_polynomial(rng) / rng.choice([1, 1, 2, 3])
        expression = converter.polynomials[polynomial]
        for notation, printer in printers[: 2 + (polynomial.degree == 1)]:
            assert notation(NAMES).polynomials[polynomial] == printer(expression)


@pytest.mark.parametrize("highest_weight", [False, True])
@pytest.mark.parametrize(("a", "b"), [("p,q", "8"), ("8", "s,s"), ("1,q", "8"), ("2,1", "8")])
def test_written_formulas_have_the_values_of_the_expressions(a, b, highest_weight):
    rows = derive(a, b, None, None, settings_from({"highest_weight": highest_weight}))
    names = rows[0].names
    converter, plain, mathematica = Converter(names), Notation(names), MathematicaNotation(names)
    point = dict(zip(sympy.symbols(names), (7.3, 5.1, 4.7, 2.9)[-len(names) :], strict=True))
    for row in rows[::3]:
        formula = converter.formula(row)
        expected = complex(formula.value.xreplace(point))
        for text in plain.value(row.value), mathematica.value(row.value):
            assert complex(
                sympy.sympify(text, locals={str(x): k for x, k in point.items()})
            ) == pytest.approx(expected)
        assert sympy.sympify(plain.conditions[row.holds]) == formula.holds


def test_the_command_needs_no_sympy():
    code = (
        "import sys; from su3cg.cli.main import run; "
        "sys.exit(run(['formula', 'p,q', '2,1']) or 'sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
