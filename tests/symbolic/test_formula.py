"""Derived formulas against the paper's tables, and by substitution against the numeric engine."""

from fractions import Fraction
from itertools import product
from math import prod

import pytest
import sympy
from helpers import values
from known import octet_table, sextet_table

import su3cg
from su3cg import Exact, InputError, Multiplet
from su3cg.engine.series import Coupling

NU, J = sympy.symbols("nu J")


def evaluate(expression, point):
    """Exactly, and far more quickly than SymPy's subs. Dividing by zero raises."""
    if expression.is_Symbol:
        return point[expression]
    if expression.is_Rational:
        return Fraction(expression.p, expression.q)
    if expression.is_Pow:
        base, power = evaluate(expression.base, point), expression.exp
        return base ** int(power) if power.is_Integer else Exact.sqrt(base) ** power.p
    return (sum if expression.is_Add else prod)(evaluate(term, point) for term in expression.args)


def check_by_substitution(a, b, convention="paper", most=4, highest_weight=False):
    """Every formula gives the engine's value, and the engine has no value that lacks a formula."""
    options = {"convention": convention, "highest_weight": highest_weight}
    formulas, compared = su3cg.formula(a, b, **options), 0
    symbols = sorted(sympy.Tuple(*formulas[0].a[:2], *formulas[0].b[:2]).free_symbols, key=str)
    for numbers in product(range(most + 1), repeat=len(symbols)):
        point = dict(zip(symbols, map(Fraction, numbers), strict=True))
        irreps = [tuple(int(evaluate(x, point)) for x in member[:2]) for member in formulas[0][:2]]
        if min(*irreps[0], *irreps[1]) < 0:
            continue
        table, claimed, covered = values(*irreps, **options), set(), set()
        for row in formulas:
            c = tuple(int(evaluate(x, point)) for x in row.c[:2])
            holds = row.holds.subs(point)
            if holds == sympy.false:
                continue
            assert Coupling(*irreps, c).multiplicity >= row.rho
            claimed.add((c, row.rho))
            least = 0 if holds == sympy.true else evaluate(holds.rhs, {}) / 2
            for member in su3cg.states(c)[: 1 if highest_weight else None]:
                here = point | {NU: Fraction(member.nu1), J: member.I}
                try:
                    labels = [[evaluate(x, here) for x in labels] for labels in row[:3]]
                    key = (*(Multiplet((p, q), nu1, i) for p, q, nu1, i in labels), row.rho)
                except InputError:
                    continue
                if least <= member.I:
                    assert evaluate(row.value, here) == table.get(key, 0), (numbers, key)
                    covered.add(key)
        assert {key for key in table if (key[2].irrep, key[3]) in claimed} <= covered
        if min(numbers, default=most) == most:
            assert table.keys() <= covered
        compared += len(covered)
    assert compared


@pytest.mark.parametrize("b", ["0,0", "1,0", "0,1", "2,0", "0,2", "1,1"])
def test_small_factors(b):
    check_by_substitution("p,q", b)


@pytest.mark.slow
@pytest.mark.parametrize("b", ["3,0", "0,3", "4,0", "2,1"])
def test_larger_factors(b):
    check_by_substitution("p,q", b, most=5)


@pytest.mark.parametrize("convention", ["paper", "draayer", "deswart"])
@pytest.mark.parametrize(
    ("a", "b"),
    [
        ("s,s", "8"),
        ("8", "s,s"),
        ("3bar", "p,q"),
        ("p,0", "8"),
        ("2,1", "8"),
        ("8", "2,1"),
        ("6", "1,2*s-1"),
    ],
)
def test_other_families_orders_and_conventions(a, b, convention):
    check_by_substitution(a, b, convention, most=3)


@pytest.mark.parametrize("convention", ["paper", "draayer", "deswart"])
@pytest.mark.parametrize(("a", "b"), [("p,q", "2,1"), ("1,2", "p,q"), ("p,q", "2,2")])
def test_repeated_irreps_at_highest_weight(a, b, convention):
    check_by_substitution(a, b, convention, most=5, highest_weight=True)


def assert_same(found, printed):
    assert found.keys() == printed.keys()
    for key, (sign, top, bottom) in printed.items():
        assert sympy.cancel(found[key] ** 2 - top / sympy.sympify(bottom)) == 0
        assert sympy.sign(found[key].subs(dict.fromkeys(found[key].free_symbols, 9))) == sign


def test_the_papers_tables_are_derived(cli):
    rows = [
        {k: sympy.sympify(v) for k, v in row.items()}
        for row in cli("formula p,q 2,0 --highest-weight").rows
    ]
    found = {(r["p_c"], r["q_c"], r["nu1_a"], 2 * r["I_a"], r["nu1_b"]): r["exact"] for r in rows}
    assert_same(found, sextet_table(*sympy.symbols("p q")))
    rows = [
        {k: sympy.sympify(v) for k, v in row.items()}
        for row in cli("formula 1,1 s,s s,s --highest-weight").rows
    ]
    found = {
        (r["rho"], r["nu1_a"], 2 * r["I_a"], r["nu1_b"], 2 * r["I_b"]): r["exact"] for r in rows
    }
    assert_same(found, octet_table(sympy.Symbol("s")))


@pytest.mark.parametrize("labels", ["occupation", "elliott", "hypercharge"])
def test_csv_cells_substitute_to_the_numeric_table(cli, labels):
    point = {"p": 3, "q": 2, "nu": 2, "J": sympy.Rational(3, 2)}
    found = [
        [sympy.sympify(cell).subs(point) for cell in row.values()]
        for row in cli(f"formula p,q 8 p,q --labels {labels}").rows
    ]
    member = Multiplet("3,2:2,3/2").text(labels)
    numeric = cli(f"table 3,2 8 {member} --values exact --labels {labels}").rows
    expected = [
        [*(sympy.sympify(cell, rational=True) for cell in row.values()), True] for row in numeric
    ]
    assert [row for row in found if row[-2] != 0] == expected


@pytest.mark.parametrize(
    ("arguments", "says"),
    [
        ("p,q r,s", "only one factor"),
        ("p*q,q 3", "not a label"),
        ("lambda,mu 3", "reserves lambda"),
        ("\u0436,q 3", "plain letters"),
        ("nu,q 3", "nu and J"),
        ("p,q 3 p,q", "holds p-1,q+1 p,q-1 p+1,q"),
        ("p,q 3 r,q", "does not occur"),
        ("p,q 3 --rho 2", "rho can be 1"),
        ("p,q 9,9", "--no-limits"),
    ],
)
def test_bad_input(cli, arguments, says):
    status, out, err = cli("formula " + arguments)
    assert (status, out) == (2, "")
    assert says in err


def test_the_callers_symbols_are_kept():
    p, q = sympy.symbols("p q", positive=True, integer=True)
    row = su3cg.formula((p, q), (2, 0), (p, q + 1), highest_weight=True)[0]
    assert (row.value.subs(p, 2), row.c.q) == (-sympy.sqrt(2) / 2, q + 1)


@pytest.mark.parametrize("name", ["Quit", "Exit", "D", "Sqrt", "K"])
def test_a_symbol_stays_one_in_mathematica(cli, name):
    options = "2,0 --format mathematica"
    ours, plain = (cli(f"formula {x},0 {options}").out for x in (name, "A"))
    assert f"Global`{name}" in ours
    assert name not in ours.replace(f"Global`{name}", "")
    assert "Global`" not in plain
    assert ours.count(f"Global`{name}") == plain.count("A")
