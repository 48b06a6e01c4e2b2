"""The core's sums for the SO(3) basis, against their plain twin and against Racah's sum."""

import random
import signal

import pytest
from faults import interrupted_after
from helpers import CONVENTIONS, couplings_up_to

from su3cg import Exact
from su3cg.cache.source import Source
from su3cg.engine import conventions, core
from su3cg.engine.bases.angular import SO3
from su3cg.engine.bases.basis import Selection
from su3cg.engine.core import plain
from su3cg.engine.core.momentum_sums import Factor, Member, Projection, Shell
from su3cg.engine.series import Coupling
from su3cg.engine.su2 import clebsch_sum, clebsch_sums, coupled_spins, projections


def assert_same(compiled, selection, convention="draayer"):
    source, found = Source(conventions.CONVENTIONS[convention]), []
    for route in compiled, plain:
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(core, "in_use", lambda route=route: route)
            found.append([[x.text for x in copy] for copy in SO3.copy_pieces(selection, source)])
    assert found[0] == found[1]
    assert len(found[0]) == len(selection.rhos)
    assert all(b"".join(copy) for copy in found[0])


def test_small_couplings(compiled):
    for number, coupling in enumerate(random.Random(1).sample(list(couplings_up_to(2)), 90)):
        assert_same(compiled, Selection(coupling, coupling.rhos), CONVENTIONS[number % 3])


@pytest.mark.parametrize(
    ("irreps", "multiplet", "entry"),
    [
        (((9, 9), (9, 9), (0, 0)), None, None),
        (((5, 7), (7, 5), (1, 1)), None, None),
        (((12, 0), (18, 0), (14, 8)), None, None),
        (((40, 2), (1, 1), (40, 2)), None, None),
        (((60, 0), (50, 0), (102, 4)), (2, 50), None),
        (((8, 6), (6, 8), (2, 2)), (2, 2), None),
        (((20, 14), (12, 10), (22, 14)), (3, 16), (2, 14, 2, 9)),
    ],
)
def test_long_numbers_crossings_and_parts(compiled, irreps, multiplet, entry):
    coupling = Coupling(*irreps)
    assert_same(
        compiled, Selection(coupling, coupling.rhos[-2:], multiplet and (multiplet,), entry)
    )


def test_the_recurrence_gives_racahs_sum():
    for j1, j2 in [*((x, y) for x in range(7) for y in range(7)), (41, 18)]:
        for j3 in coupled_spins(j1, j2):
            for m3 in projections(j3):
                allowed = [m1 for m1 in reversed(projections(j1)) if abs(m3 - m1) <= j2]
                sums = tuple(clebsch_sum(j1, m1, j2, m3 - m1, j3) for m1 in allowed)
                assert clebsch_sums(j1, j2, j3, m3) == (allowed[0], sums)


def single_term(L_a, M_a, L_b, M_b, L):
    """Return a problem whose sum has one term, since each factor has one Z that is not zero."""
    a, b = (
        Factor(
            [abs(M)],
            [Shell(own, [Member(1, 1, 1, [int(x == M) for x in projections(abs(M))])])],
        )
        for own, M in ((L_a, M_a), (L_b, M_b))
    )
    c = Shell(L, [Member(1, 1, 1, [1])], [M_a + M_b])
    return Projection(a, b, [c], abs(M_a) + abs(M_b), [(0, 0, 1)])


@pytest.mark.parametrize("L", [5, 24, 28, 32, 36, 90])
def test_the_recurrence_on_both_sides_of_one_word(compiled, L):
    """The values are compared as ratios, in which the roots that they share cancel."""

    def value(M):
        text = compiled.project(single_term(L, M, L + 1, 3 - M, L + 2)).decode()
        isospin = clebsch_sum(abs(M), M, abs(3 - M), 3 - M, abs(M) + abs(3 - M))
        return Exact(text.rpartition(",")[2].strip() or 0) / isospin

    for M in range(2 - L, L):
        sums = [clebsch_sum(2 * L, 2 * x, 2 * L + 2, 6 - 2 * x, 2 * L + 4) for x in (M, L)]
        assert value(M) * sums[1] == value(L) * sums[0]
    assert value(L) != 0


def test_a_malformed_problem_is_refused(compiled):
    good = single_term(2, 1, 2, 1, 2)
    assert compiled.project(good) == plain.project(good) != b""
    for bad in [
        good._replace(entries=[(0, 1, 1)]),
        good._replace(j_c=4),
        good._replace(j_c=-2),
        good._replace(j_c=1 << 40),
        good._replace(c=[good.c[0]._replace(bands=[4])]),
        good._replace(c=[good.c[0]._replace(bands=[0, 2])]),
        good._replace(c=[good.c[0]._replace(members=[Member(1, 1, 1, [1, 1])])]),
    ]:
        with pytest.raises(ValueError, match=r"missing|couple|range|too many"):
            compiled.project(bad)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer signal")
def test_ctrl_c_ends_sums_of_hours(compiled):
    with interrupted_after(0.3):
        compiled.project(single_term(4_000_000, 0, 4_000_000, 0, 4_000_000))
