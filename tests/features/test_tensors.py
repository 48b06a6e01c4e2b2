"""`su3cg.tensors`, against the exact functions and against identities of its own arrays."""

import itertools
import random

import numpy as np
import pytest
import scipy.linalg

import su3cg
from su3cg import caching, recouple, tensors

CONVENTIONS = ["paper", "draayer", "deswart", "sunrep"]
SMALL = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (2, 1), (2, 2)]


def any_of(chooser, a, b):
    return chooser.choice(su3cg.decompose(a, b)).irrep


def random_u(chooser):
    while True:
        a, b, c = chooser.choices(SMALL, k=3)
        ab, bc = any_of(chooser, a, b), any_of(chooser, b, c)
        total = any_of(chooser, ab, c)
        if any(term.irrep == total for term in su3cg.decompose(a, bc)):
            return a, b, c, ab, bc, total


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_u_and_z_are_contractions_of_the_coupling_tensors(convention, route):
    chooser = random.Random(convention)

    def cg(*irreps):
        return tensors.cg(*irreps, convention=convention)

    for _ in range(12):
        a, b, c, ab, bc, total = random_u(chooser)
        left = np.einsum("abek,ecl->abckl", cg(a, b, ab), cg(ab, c, total)[:, :, 0], optimize=True)
        right = np.einsum("bcem,aen->abcmn", cg(b, c, bc), cg(a, bc, total)[:, :, 0], optimize=True)
        u = tensors.u(a, b, c, ab, bc, total, convention=convention)
        assert u == pytest.approx(np.einsum("abckl,abcmn->klmn", left, right), abs=1e-12)

        ac = any_of(chooser, a, c)
        other = np.einsum("acem,ebn->abcmn", cg(a, c, ac), cg(ac, b, total)[:, :, 0], optimize=True)
        z = tensors.z(a, b, c, ab, ac, total, convention=convention)
        assert z.shape == left.shape[3:] + other.shape[3:]
        assert z == pytest.approx(np.einsum("abckl,abcmn->klmn", left, other), abs=1e-12)

        swapped = np.einsum("abk,bal->kl", cg(a, b, ab)[:, :, 0], cg(b, a, ab)[:, :, 0])
        assert tensors.exchange(a, b, ab, convention=convention) == pytest.approx(
            swapped, abs=1e-12
        )


@pytest.mark.parametrize("convention", CONVENTIONS)
def test_one_symbol_has_the_values_and_labels_of_its_rows_in_a_batch(convention):
    chooser = random.Random(1)
    for _ in range(20):
        irreps = random_u(chooser)
        line = "u " + " ".join("{},{}".format(*x) for x in irreps)
        rows = list(su3cg.batch([line], convention=convention, order="su3cg"))
        array, matrix = (x.u(*irreps, convention=convention) for x in (tensors, recouple))
        assert array.ravel().tolist() == [float(row.value) for row in rows]
        assert matrix.to_numpy().ravel().tolist() == array.ravel().tolist()
        labels = itertools.product(matrix.rows, matrix.columns)
        assert [row.rhos for row in rows] == [x[-2:] + y[-2:] for x, y in labels]


def test_a_nine_irrep_symbol_has_six_axes():
    labels = 8, 8, 8, 8, 8, 27, 10, 8, 8
    array = tensors.nine(*labels)
    assert array.shape == (2, 1, 1, 1, 2, 1)
    assert array.ravel().tolist() == recouple.nine(*labels).to_numpy().ravel().tolist()


def test_a_large_symbol_takes_the_road_of_large_work(cache_dir):
    labels = (12, 12), (6, 6), (6, 6), (12, 12), (6, 6), (12, 12)
    array = tensors.u(*labels)
    assert array.shape == (7, 7, 7, 7)
    assert cache_dir.exists()
    assert array.ravel().tolist() == recouple.u(*labels, cache=False).to_numpy().ravel().tolist()


def test_the_order_of_tensorkit():
    ours = tensors.u(3, 8, 8, 15, 27, 15, convention="sunrep")
    assert ours.size
    assert (tensors.u(3, 8, 8, 15, 15, 27, order="sunrep", convention="sunrep") == ours).all()
    with pytest.raises(su3cg.InputError, match="sunrep"):
        tensors.z(3, 3, 3, 6, 6, 10, order="sunrep")


@pytest.mark.parametrize(
    "options",
    [{}, {"convention": "sunrep"}, {"indices": "cartesian"}, {"convention": "deswart"}],
    ids=str,
)
def test_coupling_tensors_intertwine_the_generators(options):
    for a, b, c in (8, 8, 8), (3, "3bar", 8), (8, 3, 3):
        cg = tensors.cg(a, b, c, **options)
        x, y, z = (tensors.generators(irrep, **options) for irrep in (a, b, c))
        moved = np.einsum("tia,abcr->tibcr", x, cg) + np.einsum("tjb,abcr->tajcr", y, cg)
        assert moved == pytest.approx(np.einsum("abkr,tkc->tabcr", cg, z), abs=1e-13)


def test_coupling_tensors_in_the_so3_basis():
    cg = tensors.cg(8, 3, 15, basis="so3")
    assert (cg.reshape(24, 15) == su3cg.matrix(8, 3, irrep=15, basis="so3").to_numpy()).all()


def test_structure_constants_are_those_of_the_triplet():
    f, d = tensors.structure_constants()
    t = tensors.generators(3, indices="cartesian")
    traces = np.einsum("aij,bjk,cki->abc", t, t, t)
    assert traces == pytest.approx((d + 1j * f) / 4, abs=1e-15)
    assert (f[0, 1, 2], d[0, 0, 7]) == (1, float(su3cg.Exact("sqrt(1/3)")))
    assert f.dtype == d.dtype == np.float64
    assert not np.signbit(f[f == 0]).any()
    t = tensors.generators((2, 1))
    commutators = np.einsum("aij,bjk->abik", t, t) - np.einsum("bij,ajk->abik", t, t)
    assert commutators == pytest.approx(1j * np.einsum("abc,cik->abik", f, t), abs=1e-13)


def test_a_coupling_that_does_not_exist_has_an_empty_axis():
    assert tensors.cg(3, 3, 8).shape == (3, 3, 8, 0)
    assert tensors.exchange(3, 3, 8).shape == (0, 0)
    assert tensors.u(8, 8, 8, 8, 3, 8).shape == (2, 2, 0, 0)
    assert tensors.z(3, 3, 3, 6, "3bar", 10).shape == (1, 1, 1, 0)
    assert tensors.nine(3, 3, 3, 3, 6, 6, 6, 8, 15).shape == (1, 1, 1, 1, 0, 0)


@pytest.mark.parametrize("label", ["7", "all", (1, -1), (1.5, 0), None, True, "8:hw", (2000, 0)])
def test_a_bad_label_is_an_input_error(label):
    for call in (
        lambda: tensors.cg(8, 8, label),
        lambda: tensors.u(8, 8, 8, label, 8, 8),
        lambda: tensors.exchange(label, 8, 8),
        lambda: tensors.generators(label),
    ):
        with pytest.raises(su3cg.InputError):
            call()


def test_an_array_that_no_memory_holds_is_refused():
    with pytest.raises(su3cg.LimitError, match="this array"):
        tensors.cg((20, 20), (20, 20), (20, 20))
    with pytest.raises(su3cg.LimitError, match="this array"):
        tensors.generators((60, 60))


@pytest.mark.parametrize(
    "call",
    [
        lambda: tensors.cg(8, 8, 8),
        lambda: tensors.cg(27, 27, (4, 4)),
        lambda: tensors.cg((4, 4), (3, 3), (4, 4)),  # This is too large to be remembered.
        lambda: tensors.cg(8, 8, 8, indices="cartesian"),
        lambda: tensors.u(8, 8, 8, 8, 8, 8),
        lambda: tensors.z(8, 8, 8, 8, 8, 8),
        lambda: tensors.nine(*[8] * 9),
        lambda: tensors.exchange(8, 8, 8),
        lambda: tensors.generators(8),
        lambda: tensors.structure_constants()[0],
        lambda: tensors.structure_constants()[1],
    ],
)
def test_every_call_gets_a_writable_array_of_its_own(call):
    before = call().copy()
    caching.forget()
    for _ in range(3):
        array = call()
        assert array.flags.writeable
        assert array.flags.c_contiguous
        assert np.array_equal(array, before)
        array[...] = 7


def test_scipy_cannot_overwrite_a_later_result():
    before = tensors.u(8, 8, 8, 8, 8, 8).tolist()
    scipy.linalg.qr(tensors.u(8, 8, 8, 8, 8, 8).reshape(4, 4).T, overwrite_a=True)
    np.add.at(tensors.u(8, 8, 8, 8, 8, 8), 0, 1.0)
    assert tensors.u(8, 8, 8, 8, 8, 8).tolist() == before


def test_a_shape_that_numpy_cannot_have_is_refused():
    with pytest.raises(su3cg.InputError, match="no NumPy array can have the shape"):
        tensors.cg((1000, 1000), (1000, 1000), 3)
    with pytest.raises(su3cg.InputError, match="no NumPy array can have the shape"):
        su3cg.Matrix(range(2**40), range(2**40), {}).to_numpy()
