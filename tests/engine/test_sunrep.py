"""The convention sunrep against its rule, applied as it is worded to full coefficients."""

import numpy as np
import pytest
from helpers import couplings_up_to

import su3cg
from su3cg.engine.series import Coupling, dimension

COUPLINGS = [
    *couplings_up_to(2)[::3],
    Coupling((3, 3), (3, 3), (3, 3)),
    Coupling((4, 2), (2, 3), (3, 2)),
    Coupling((2, 4), (5, 3), (3, 3)),  # The pivots lie above the monomials' own.
    Coupling((5, 3), (2, 4), (3, 3)),
    Coupling((3, 4), (3, 4), (1, 6)),
    Coupling((4, 4), (3, 3), (2, 2)),
    Coupling((5, 0), (0, 4), (2, 1)),
    Coupling((1, 3), (4, 0), (3, 1)),
]


def last_states(coupling, convention):
    """A column for each copy: the last state of c in pattern order."""
    a, b, c = coupling
    found = su3cg.matrix(a, b, irrep=c, convention=convention, indices="gt", cache=False)
    return found.to_numpy()[:, dimension(c) - 1 :: dimension(c)]


def by_the_rule(columns):
    pivots = []
    for number in range(len(columns)):
        if np.linalg.matrix_rank(columns[[*pivots, number]], tol=1e-9) > len(pivots):
            pivots.append(number)
    q, r = np.linalg.qr(columns @ np.linalg.inv(columns[pivots]))
    return q * np.sign(np.diag(r))


@pytest.mark.parametrize("coupling", COUPLINGS, ids=str)
def test_copies_and_signs_are_those_of_the_echelon_form(coupling):
    expected = by_the_rule(last_states(coupling, "deswart"))
    assert np.allclose(last_states(coupling, "sunrep"), expected, atol=1e-9)


def test_its_labels_and_indices_are_patterns(cli):
    for command in "table 3 8", "matrix 3 8":
        assert "m12" in cli(command, "--convention", "sunrep").out
    assert cli("matrix 3 8 --convention sunrep") == cli(
        "matrix 3 8 --convention sunrep --indices gt"
    )
    assert cli("generator 8 12 --convention sunrep") == cli(
        "generator 8 12 --labels gt --indices gt"
    )


def test_a_cached_table_is_the_computed_one(cli):
    for command in "table 2,2 2,1", "table 2,2 1,1 --basis so3", "recouple u 8 8 8 all all 8":
        expected = cli(command, "--convention", "sunrep", "--no-cache")
        assert expected.status == 0
        assert [cli(command, "--convention", "sunrep") for _ in range(2)] == [expected] * 2
    assert cli("cache verify").status == cli("verify 2,2 2,1 --convention sunrep").status == 0


def test_its_octets_have_no_symmetry(cli):
    assert "no exchange symmetry" in cli("table 8 8 8 --convention sunrep --format table").out
    assert "--convention deswart has one" in cli("table 8 8 8s --convention sunrep").err


def test_formulas_are_refused_with_the_cause(cli):
    status, out, err = cli("formula p,q 3 --convention sunrep")
    assert (status, out) == (2, "")
    assert "pivots depend on the values of the labels" in err
