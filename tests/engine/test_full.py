"""Full coefficients, and the integers of NumPy that number the states of a matrix."""

import ast

import pytest
from helpers import ROOT, program_after, values

import su3cg
from su3cg import State
from su3cg.engine import full, su2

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


def test_full_tables_do_not_depend_on_how_many_rows_go_at_once(route, monkeypatch):
    expected = values((3, 2), (2, 2), (3, 2), full=True)
    monkeypatch.setattr(full, "_ROWS_AT_ONCE", 50)
    assert list(values((3, 2), (2, 2), (3, 2), full=True).items()) == list(expected.items())
