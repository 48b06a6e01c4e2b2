"""The array code against the plain route, in machine integers, beyond them, and at the edge."""

import ast
import random
from fractions import Fraction
from math import gcd, isqrt

import numpy as np
import pytest
from helpers import CONVENTIONS, ROOT, couplings, couplings_up_to, program_after, values
from hypothesis import given, settings
from hypothesis import strategies as st

import su3cg
from su3cg import Exact, State
from su3cg.cache.sheets import Sheet
from su3cg.engine import full, kernel, lowering, roots, su2, wide
from su3cg.engine.columns import from_rows
from su3cg.engine.normalise import normalised
from su3cg.engine.seeds import seeds
from su3cg.engine.series import Coupling
from su3cg.labels.coefficient import coefficients


def assert_same(coupling, convention="paper", copies=slice(None)):
    """The kernel's rows and text are those of the plain route, and the text reads back to them."""
    blocks = dict(list(enumerate(seeds(coupling, convention), 1))[copies])
    found = list(kernel.tables(coupling, blocks))
    for rho, seed in blocks.items():
        plain = list(lowering.block_columns(coupling, rho, lowering.lower_all(coupling, seed)))
        arrays = [columns for columns in found if columns.labels[0].keys == [(coupling, rho)]]
        text, other = ("".join(Sheet(coupling, rho, x).text for x in y) for y in (plain, arrays))
        assert text == other
        expected = [row for columns in plain for row in coefficients(columns)]
        read = ([Sheet(coupling, rho, text, on_arrays).columns] for on_arrays in (False, True))
        for parts in arrays, *read:
            assert [row for columns in parts for row in coefficients(columns)] == expected


def test_every_small_coupling():
    for coupling in couplings_up_to(2):
        assert_same(coupling)


@settings(max_examples=40)
@given(couplings(6), st.sampled_from(CONVENTIONS))
def test_random_couplings(coupling, convention):
    assert_same(coupling, convention)


@pytest.mark.parametrize(
    "coupling",
    [
        ((9, 8), (8, 8), (9, 8)),  # z itself leaves machine integers
        ((40, 30), (9, 0), (39, 29)),
        ((400, 1), (2, 1), (401, 1)),  # more primes than a mask has bits
        ((0, 60), (60, 0), (5, 5)),  # and least common multiples beyond the bound
        ((1, 1), (1000, 2), (1000, 2)),
    ],
)
def test_large_numbers(coupling):
    assert_same(Coupling(*coupling), copies=slice(-1, None))


@pytest.mark.parametrize("rows", [0, 10**9])
def test_copies_of_unlike_size_in_limbs_and_in_python_integers(monkeypatch, rows):
    monkeypatch.setattr(kernel, "_LIMBS_FROM_ROWS", rows)
    monkeypatch.setattr(kernel, "SLAB", 5000)
    assert_same(Coupling((12, 11), (11, 10), (4, 5)), copies=slice(None, None, 2))


@pytest.mark.parametrize("bits", [8, 13, 19, 26, 33, 41])
def test_with_the_bound_lowered_into_the_midst_of_the_numbers(monkeypatch, bits):
    expected = values((3, 2), (2, 2), (3, 2), full=True)
    monkeypatch.setattr(wide, "LIMIT", 2**bits)
    monkeypatch.setattr(kernel, "SLAB", 300)
    monkeypatch.setattr(full, "_ROWS_AT_ONCE", 50)
    full._su2.cache_clear()
    assert_same(Coupling((4, 4), (4, 3), (4, 3)))
    assert list(values((3, 2), (2, 2), (3, 2), full=True).items()) == list(expected.items())
    full._su2.cache_clear()


near_a_power = st.builds(
    lambda bits, off: 2**bits + off,
    st.sampled_from([2, 30, 31, 32, 60, 61, 62, 63, 64]),
    st.integers(-3, 3),
)
arrays = st.lists(near_a_power, min_size=4, max_size=4)


@settings(max_examples=400)
@given(arrays, arrays, st.sampled_from([1, -1]))
def test_products_and_norms_at_the_edge_of_int64(left, right, sign):
    x, y = (wide.from_integers([sign * n for n in numbers]) for numbers in (left, right))
    products = [u * v for u, v in zip(left, right, strict=True)]
    assert wide.times(x, -y).tolist() == [-product for product in products]
    assert wide.exact_roots(wide.times(x, x)).tolist() == left
    found = normalised(x[None], np.abs(y), wide.machine([0, 0, 0, 1]))
    squares = [u * product for u, product in zip(left, products, strict=True)]
    squares = [Fraction(square, sum(squares[:3])) for square in squares[:3]] + [Fraction(1)]
    assert list(found.exact()) == [sign * Exact.sqrt(square) for square in squares]


def test_roots_just_below_the_bound():
    numbers = [isqrt(wide.LIMIT - 1) - i for i in range(1000)]
    assert wide.exact_roots(wide.machine(numbers) ** 2).tolist() == numbers


@pytest.mark.parametrize("bits", [5, 24, 25, 31, 40])
def test_roots_of_ratios_on_both_sides_of_their_bound(bits):
    chance = random.Random(bits)
    x, y = ([chance.randrange(2**bits) for _ in range(2000)] for _ in range(2))
    odd = wide.machine([chance.randrange(1, 999) for _ in x])
    factors = [wide.machine(x) * odd, *map(wide.machine, (x, y, y))]
    assert wide.roots_of_ratios(factors, odd).tolist() == list(map(int.__mul__, x, y))


@pytest.mark.parametrize("bits", [3, 20, 51, 52, 53, 62, 90])
def test_divisors_in_doubles_are_exact(bits):
    chance = random.Random(bits)
    shared = [chance.getrandbits(chance.randrange(bits - 1)) + 1 for _ in range(3000)]
    first, second = ([k * chance.randrange(low, 2**bits // k) for k in shared] for low in (0, 1))
    found = wide.divisors(*map(wide.from_integers, (first, second)))
    assert found.tolist() == list(map(gcd, first, second))


@given(st.lists(st.tuples(near_a_power, st.lists(st.fractions(), min_size=1)), min_size=1))
def test_sums_of_like_roots(groups):
    terms = [[x * Exact.sqrt(square) for x in factors] for square, factors in groups]
    columns = roots.on_arrays(from_rows([[x] for group in terms for x in group]))
    starts = np.cumsum([0, *map(len, terms[:-1])])
    assert list(roots.sums(columns.values, starts).exact()) == list(map(sum, terms))


def test_a_fault_in_the_arithmetic_is_an_error_and_not_a_value(monkeypatch):
    small = np.array([70_000], dtype=np.int32)
    with pytest.raises(TypeError, match="int32"):
        wide.times(small, small)
    for square in 8, -4:
        with pytest.raises(ArithmeticError), wide.strict():
            wide.exact_roots(wide.machine([square]))
        with pytest.raises(ArithmeticError), wide.strict():
            wide.roots_of_ratios([wide.machine([square])], wide.machine([1]))
    monkeypatch.setattr(wide, "run_divisors", lambda z, starts: np.zeros_like(z[:, starts]))
    with pytest.raises(ArithmeticError):
        assert_same(Coupling((2, 2), (2, 2), (2, 2)))


def test_products_and_sums_guard_their_own_arithmetic(monkeypatch):
    halves = roots.packed(*map(wide.machine, ([1, 1], [1, 1], [2, 2])))
    monkeypatch.setattr(wide, "divisors", lambda x, _: np.zeros_like(x))
    with pytest.raises(FloatingPointError):
        roots.products(halves, halves)
    with pytest.raises(FloatingPointError):
        roots.sums(halves, wide.places(wide.machine([0])))


NARROW_DEFAULT = """
import numpy as np
def narrowing(real):
    def made(*arguments, **options):
        array = real(*arguments, **options)
        typed = "dtype" in options or any(hasattr(x, "dtype") for x in arguments)
        return array if typed or array.dtype != np.int64 else array.astype(np.int32)
    return made
for name in "arange", "array", "asarray", "full":
    setattr(np, name, narrowing(getattr(np, name)))
"""


@pytest.mark.parametrize(
    "command", ["table 16,16 3,3 16,16", "table 60,1 2,1 61,1 --full --zeros", "matrix 15 8 8"]
)
def test_where_numpys_default_integer_has_32_bits(cli, shell, command):
    expected = cli(command, "--no-cache")
    for _ in "cold", "warm":
        assert shell(command, "--jobs=1", program=program_after(NARROW_DEFAULT)) == expected


def test_no_array_leaves_its_type_to_the_platform():
    makers = {"arange", "array", "asarray", "empty", "full", "ones", "zeros", "fromiter"}
    calls = [
        (path.name, node.lineno, any(keyword.arg == "dtype" for keyword in node.keywords))
        for path in (ROOT / "su3cg").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in {f"np.{x}" for x in makers}
    ]
    assert len(calls) > 10
    assert [call for call in calls if not call[-1]] == []


@pytest.mark.parametrize(
    "arguments", [(15, 27), ((9, 8), (8, 8), "1,0:0,1/2"), ((70, 0), (0, 70), "50,50:99,49/2")]
)
def test_full_coefficients_are_reduced_ones_times_su2(arguments):
    expected = {}
    for (a, b, c, rho), value in values(*arguments).items():
        j_a, j_b, j_c = (int(2 * member.I) for member in (a, b, c))
        for m_a in su2.projections(j_a):
            for m_c in su2.projections(j_c):
                if factor := su2.clebsch(j_a, m_a, j_b, m_c - m_a, j_c, m_c):
                    expected[a, m_a, b, c, m_c, rho] = value * factor
    found = {}
    for a, b, c, rho, value in su3cg.table(*arguments, full=True, cache=False):
        assert State(tuple(b)) == b
        assert a.nu2 - a.nu3 + b.nu2 - b.nu3 == c.nu2 - c.nu3
        found[a.multiplet, a.nu2 - a.nu3, b.multiplet, c.multiplet, c.nu2 - c.nu3, rho] = value
    assert found == expected
