"""The numbers that Martins, Suffak and de Guise print."""

from fractions import Fraction as F

import pytest
from helpers import irreps_up_to, values
from known import octet_table, sextet_table

import su3cg
from su3cg import Exact, Multiplet
from su3cg.engine.series import Coupling


def evaluated(table):
    return {key: sign * Exact.sqrt(F(top, bottom)) for key, (sign, top, bottom) in table.items()}


@pytest.mark.parametrize("s", [*range(1, 9), 40])
def test_octet_times_self_conjugate(s):
    found = values(8, (s, s), (s, s), highest_weight=True)
    found = {(rho, a.nu1, 2 * a.I, b.nu1, 2 * b.I): x for (a, b, _, rho), x in found.items()}
    assert found == evaluated(octet_table(s))


@pytest.mark.parametrize(("p", "q"), [*irreps_up_to(5), (75, 60)])
def test_any_irrep_times_sextet(p, q):
    found = values((p, q), (2, 0), highest_weight=True)
    found = {(*c.irrep, a.nu1, 2 * a.I, b.nu1): x for (a, b, c, _), x in found.items()}
    table = sextet_table(p, q).items()
    occurs = {key: row for key, row in table if Coupling((p, q), (2, 0), key[:2]).multiplicity}
    assert found == evaluated(occurs)


def test_worked_values():
    assert su3cg.cg("(5,1)241;3/2", "(4,0)121;3/2", "(3,4)362;2") == -7 / (20 * Exact.sqrt(2))
    assert su3cg.cg("(1,1)111;1", "(3,3)342;2", "(3,3)342;3", 2) == -2 * Exact.sqrt(2) / 15


def test_the_authors_example(cli):
    assert cli("reduced 3,2:2,3/2 3,0:2,1/2 0,5:4,2") == (0, "sqrt(3)/5\n", "")
    assert (
        su3cg.reduced(Multiplet((3, 2), 2, 1.5), ((3, 0), 2, "1/2"), "0,5:4,2") == Exact.sqrt(3) / 5
    )
