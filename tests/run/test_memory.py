"""The bound on remembered results, against the memory that is really held."""

import gc
import tracemalloc

import pytest

import su3cg
from su3cg import caching, paper, recouple, tensors


def used(matrix):
    """Read all that a matrix makes on demand, since some of that stays with the remembered one."""
    assert matrix.entries is not None
    matrix.rows[0], matrix.columns[0], matrix.to_numpy(), matrix.to_pandas()


def every_coefficient(*product, **options):
    for row in list(su3cg.table(*product, cache=False, **options))[::3]:
        su3cg.reduced(*row[:4], **options)


def large_symbol(n):
    return (12 + n, 12), (6, 6), (6, 6), (12 + n, 12), (6, 6), (12 + n, 12)


# Each makes results of one kind, which differ with n.
KINDS = {
    "tensors.u": lambda n: [tensors.u((p, n), 8, 3, (p, n), 3, (p + 1, n)) for p in range(60)],
    "tensors.u, on disk": lambda n: tensors.u(*large_symbol(n)),
    "tensors.nine": lambda n: tensors.nine(*[(n, n), 8, 8, 8, (n, n), 8, (n, n), 8, (n, n)]),
    "tensors.cg": lambda n: tensors.cg((n, 2), 8, (n, 2), indices="gt"),
    "tensors.generators": lambda n: tensors.generators((n, 1)),
    "empty arrays": lambda n: [tensors.exchange(f"{p},{n}", "3", "1") for p in range(60)],
    "recouple.u": lambda n: used(recouple.u((n, 3), 27, 27, (n, 3), 27, (n, 3))),
    "recouple.u, one value": lambda n: [
        used(recouple.u((p, n), 3, 3, (p + 1, n), 6, (p + 2, n))) for p in range(10)
    ],
    "recouple.u, on disk": lambda n: used(recouple.u(*large_symbol(n))),
    "recouple.z, stars": lambda n: used(recouple.z((n, 1), 8, 6, "*", "*", "*")),
    "recouple.exchange": lambda n: used(recouple.exchange((n, 2), 27, "*")),
    "recouple.conjugation": lambda n: used(recouple.conjugation((n, 2), 27, (n, 2))),
    "matrix, thin": lambda n: su3cg.matrix((20 + n, 0), (0, 20 + n), irrep=1, cache=False).shape,
    "matrix, wide": lambda n: used(su3cg.matrix((n, 1), 8, convention="sunrep")),
    "matrix, many factors": lambda n: used(su3cg.matrix(3, 3, 3, *[1] * 10 * n)),
    "matrix, symmetry": lambda n: used(su3cg.matrix(3, 3, 3, (n + 1, 0), symmetry="all")),
    "matrix, SO(3)": lambda n: used(su3cg.matrix((n, 1), 6, basis="so3")),
    "generator": lambda n: used(su3cg.generator((n, 5), "T2")),
    "generator, cartesian": lambda n: used(su3cg.generator((n, 5), "T4", indices="cartesian")),
    "brackets": lambda n: used(su3cg.brackets((n, 3))),
    "brackets, one state": lambda n: used(su3cg.brackets(f"{10 + 2 * n},8:1,8,0")),
    "interaction": lambda n: used(su3cg.interaction((n, 1), 8, 8, 8, pair=(1, 4), irrep=(n, 1))),
    "interaction, all": lambda n: [used(x) for x in su3cg.interaction((n, 0), 3, 3, 3).values()],
    "decompose": lambda n: su3cg.decompose((n, 9), (9, 9)),
    "decompose, power": lambda n: su3cg.decompose(8, power=30 + n),
    "decompose, symmetry": lambda n: su3cg.decompose(6, power=2 + n, symmetry="all"),
    "reduced": lambda n: every_coefficient((n, 2), 8),
    "reduced, SO(3)": lambda n: every_coefficient((n, 2), 8, basis="so3"),
    "reduced, large": lambda n: su3cg.reduced(*[f"{14 + n},14:hw"] * 2, f"{26 + 2 * n},26:hw", 1),
    "cg": lambda n: [su3cg.cg(*x[:4]) for x in su3cg.table((n, 0), 3, full=True, cache=False)],
    "table, SO(3)": lambda n: su3cg.table((10 + n, 8), 6, (12 + n, 8), basis="so3").to_numpy(),
    "batch": lambda n: list(su3cg.batch([f"u {p},{n} 3 3 all all {p + 2},{n}" for p in range(9)])),
    "estimates": lambda n: su3cg.table((9, n), (8, 8)).estimate(),
    "verify": lambda n: su3cg.verify((n, 1), 6),
    "weyl": lambda n: su3cg.weyl(f"{9 * n},{9 * n}:{9 * n},{9 * n},{9 * n},{n}", 12),
    "paper": lambda n: paper.tensor((n, 0), "1,1:1,1,1,0"),
    "formula": lambda n: su3cg.formula(f"p+{n},q", 3),
}


def traced():
    import sympy

    sympy.core.cache.clear_cache()  # That is SymPy's own, which has its own bound.
    gc.collect()
    return tracemalloc.get_traced_memory()[0]


@pytest.fixture
def tracing():
    yield tracemalloc.start
    tracemalloc.stop()


@pytest.mark.parametrize("kind", KINDS)
def test_no_more_is_held_than_is_counted(kind, tracing):
    KINDS[kind](1)  # This imports what is needed.
    caching.forget()
    tracing()
    for n in 2, 3, 4:
        KINDS[kind](n)
    held, counted = traced(), caching.bytes_held()
    caching.forget()
    left = traced()
    assert 0 < held - left <= counted
    assert left < 100_000  # So nothing is kept outside the bound.


def test_the_bound_holds_for_thin_matrices_whose_labels_outweigh_their_elements(
    monkeypatch, tracing
):
    monkeypatch.setattr(caching, "MOST_BYTES", 2_000_000)
    su3cg.matrix(3, "3bar", irrep=1)
    caching.forget()
    tracing()
    for p in range(20, 45):
        for convention in "paper", "sunrep":
            su3cg.matrix((p, 0), (0, p), irrep=1, convention=convention, cache=False)
            assert caching.bytes_held() <= 2_000_000
        assert p % 4 or traced() <= 2_000_000


def test_results_are_the_same_if_nothing_can_be_remembered(monkeypatch):
    def results():
        return (
            list(su3cg.table((3, 2), 8, basis="so3", cache=False)),
            su3cg.interaction(8, 8, 8, pair=(1, 3)),
            [su3cg.reduced("8:1,1", "8:hw", "8:hw", "all") for _ in range(3)],
            recouple.u(27, 8, 8, "*", "*", 27),
        )

    expected = results()
    monkeypatch.setattr(caching, "MOST_BYTES", 0)
    caching.forget()
    assert results() == expected
    assert caching.bytes_held() == 0
