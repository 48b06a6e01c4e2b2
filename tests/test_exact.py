import math
import pickle
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import su3cg
from su3cg import Exact
from su3cg.digits import root_decimal, root_text
from su3cg.engine.rows import from_rows
from su3cg.exact import exact_parts, signed_root
from su3cg.output.style import Style

exacts = st.builds(signed_root, st.integers(-(10**9), 10**9), st.integers(1, 10**9))
sizes = st.integers(1, 2500).flatmap(lambda bits: st.integers(2 ** (bits - 1), 2**bits))


@pytest.mark.parametrize(
    ("column", "shown"),
    [
        ("0", "0"),
        ("-1", "-1"),
        ("sqrt(1/4)", "1/2"),
        ("sqrt(3/25)", "sqrt(3)/5"),
        ("-sqrt(49/800)", "-7*sqrt(2)/40"),
        ("-sqrt(1/2)", "-sqrt(2)/2"),
        ("sqrt(12/1)", "2*sqrt(3)"),
    ],
)
def test_text_forms(column, shown):
    assert (root_text(*exact_parts(Exact(column))), str(Exact(column))) == (column, shown)


@given(exacts, exacts)
def test_arithmetic_agrees_with_sympy(x, y):
    def reference(value):
        return value.sign * sympy.sqrt(sympy.Rational(value.square))

    assert (sympy.sympify(str(x)) - reference(x)).equals(0)
    assert ((x * y).to_sympy() - reference(x) * reference(y)).equals(0)
    assert (x < y) == bool(reference(x) < reference(y))
    assert x * Fraction(2, 3) - x == x / -3
    assert pickle.loads(pickle.dumps(x)) == x


def test_mixes_with_other_numbers():
    half = Exact("sqrt(1/4)")
    assert half == Fraction(1, 2) == 0.5 == half
    assert {half: 1}[Fraction(1, 2)] == 1
    assert (1 - half, 1 / half, half**-2, (-half) ** 3) == (half, 2, 4, Fraction(-1, 8))
    assert f"{half:.3f}|{half:>5}" == "0.500|  1/2"
    assert sympy.Symbol("x") * half == sympy.Symbol("x") / 2


def test_a_sum_outside_the_type_is_refused():
    with pytest.raises(ArithmeticError, match="to_sympy"):
        Exact.sqrt(2) + Exact.sqrt(3)


@given(sizes, sizes, st.integers(1, 40))
def test_decimals_against_the_decimal_module(n, d, digits):
    n, d = Fraction(n, d).as_integer_ratio()
    with localcontext() as context:
        context.prec, context.Emin = 120, -9999
        true = (Decimal(n) / d).sqrt()
        unit = Decimal(10) ** (true.adjusted() - digits + 1)
        assert abs(Decimal(root_decimal(1, n, d, digits)) - true) <= unit / 2
        if true < 1:
            [column] = from_rows([[signed_root(n, d)]]).values.decimals(None)
            assert column == root_decimal(1, n, d)
            assert abs(Decimal(column) / true - 1) < Decimal(2) ** -51
            assert abs(Decimal(float(signed_root(n, d))) - true) <= Decimal(math.ulp(float(true)))


def test_huge_values_are_not_factorised():
    value = signed_root((2**4423 - 1) * (2**9941 - 1) * 4, (2**11213 - 1) * (2**4253 - 1))
    assert len(root_text(*exact_parts(value))) > 2 * 4300
    assert Exact(root_text(*exact_parts(value))) == value
    assert str(value).startswith("2*sqrt(")
    assert float(value.to_sympy()) == pytest.approx(float(value), rel=1e-14)


@given(exacts)
def test_printed_forms_read_back(x):
    assert Exact(str(x)) == Exact(root_text(*exact_parts(x))) == Exact(x) == +x


@pytest.mark.parametrize("text", ["", "-", "0.5", "sqrt(-1)", "1/0", "2*", "sqrt(1/0)", "/2"])
def test_other_text_is_refused(text):
    with pytest.raises(ValueError, match="not a number like"):
        Exact(text)


def test_a_precision_never_cuts_the_text():
    x = Exact(Fraction(3, 25))
    assert f"{x:.3} {x:+} {x:08.2f} {x:6}|" == "0.12 +0.12 00000.12 3/25  |"


def test_floats_give_floats_and_compare_exactly():
    root = Exact.sqrt(2)
    assert (root * 0.5, 1.0 - root, root / 2.0, round(root, 2)) == (
        2**0.5 / 2,
        1 - 2**0.5,
        2**0.5 / 2,
        1.41,
    )
    assert math.nextafter(2**0.5, 0) < root < 2**0.5 < math.inf
    assert (np.ones(2) * root).tolist() == [2**0.5] * 2


def test_numpy_integers_never_overflow():
    big = np.int64(2**40)
    assert (
        Exact.sqrt(big) ** 6
        == Exact(Fraction(big, np.int64(1))) ** 3
        == Exact(1) * big * big * big
        == 2**120
    )
    assert Style.of({"digits": np.int64(21)}).bare(Exact("-1/2")) == "-1/2 = -0.5" + "0" * 20
    spin = Fraction(np.int64(70), 2)
    assert list(su3cg.scan("75,60:47,22", "53,0:27,13", spin=spin, grade=np.int64(3))) == list(
        su3cg.scan("75,60:47,22", "53,0:27,13", spin=35, grade=3)
    )
    assert su3cg.Irrep(np.array([2, 1])) == (2, 1)


def test_order_is_that_of_floats_also_beside_infinity_and_nan():
    for x in Exact(-1), Exact(0), Exact.sqrt(2):
        for y in math.nan, math.inf, -math.inf, -1.0, 0, Fraction(3, 2):
            z = float(x)
            assert (x < y, x <= y, x > y, x >= y) == (z < y, z <= y, z > y, z >= y)


def test_exact_numbers_in_sympy_and_numpy():
    x = Exact("7*sqrt(2)/40")
    assert [sympy.latex(y) for y in (-x, x * x, Exact("sqrt(2)"), Exact(-1), Exact(0))] == [
        r"-\frac{7\sqrt{2}}{40}",
        r"\frac{49}{800}",
        r"\sqrt{2}",
        "-1",
        "0",
    ]
    for function in np.sqrt, np.exp, np.arccos, np.log:
        assert function(x) == function(float(x)) == function(np.array([x]))[0]
    assert np.isfinite(x)
    assert np.hypot(x, 1.0) == np.hypot(float(x), 1.0)
    assert (np.arange(3) * x).tolist() == [0, x, 2 * x]
    assert np.int64(2) * x == np.abs(-2 * x) == np.conj(2 * x) == 2 * x
    assert x.sqrt(4) == Exact.sqrt(4) == 2
