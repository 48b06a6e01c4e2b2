"""The worked examples agree with calculations that take another road."""

import math
import runpy
from collections import Counter
from functools import cache, reduce
from itertools import combinations_with_replacement, permutations, product
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.linalg
import sympy
from helpers import ROOT

import su3cg
from su3cg import Irrep


@cache
def example(name):
    return SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / f"{name}.py")))


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-11)


def rank(matrix):
    return np.linalg.matrix_rank(matrix, tol=1e-9)


def on_all_legs(matrices):
    """Return the sum of the matrices, each acting on its own factor of a product."""
    identities = [np.eye(len(matrix)) for matrix in matrices]
    return sum(
        reduce(np.kron, [*identities[:k], matrix, *identities[k + 1 :]])
        for k, matrix in enumerate(matrices)
    )


# B -> PP is checked against tensors of quark indices, with nothing from su3cg.

QUARKS = dict(zip("uds", np.eye(3), strict=True))
SPECTATORS = {"B+": "u", "B0": "d", "Bs": "s"}
CASIMIRS = {"1": 0, "3bar": 4 / 3, "8": 3, "6": 10 / 3, "15bar": 16 / 3, "27": 8}


def pair(quark, antiquark):
    return np.outer(QUARKS[quark], QUARKS[antiquark])


MESONS = {
    "K+": pair("u", "s"),
    "K0": pair("d", "s"),
    "K-": -pair("s", "u"),
    "K0bar": pair("s", "d"),
    "pi+": pair("u", "d"),
    "pi-": -pair("d", "u"),
    "pi0": np.diag([-1, 1, 0]) / np.sqrt(2),
    "eta": np.diag([-1, -1, 2]) / np.sqrt(6),
}


@cache
def projector(legs, irrep):
    """Return the projector on an irrep, by its Casimir, for quarks (q) and antiquarks (a)."""
    if irrep is None:
        return np.eye(3 ** len(legs))
    units = [pair(i, j) - (i == j) * np.eye(3) / 3 for i, j in product("uds", repeat=2)]
    totals = [on_all_legs([unit if leg == "q" else -unit.T for leg in legs]) for unit in units]
    values, vectors = np.linalg.eigh(sum(total @ total.T for total in totals) / 2)
    kept = vectors[:, abs(values - CASIMIRS[irrep]) < 1e-9]
    return kept @ kept.T


def contractions(operator=None, final=None):
    """Return, for each channel, all ways to join its quark lines, the mesons being traceless."""
    rows = {}
    for q, parent in product("ds", SPECTATORS):
        created = projector("aqa", operator) @ np.kron(pair("u", "u").ravel(), QUARKS[q])
        before = np.kron(created, QUARKS[SPECTATORS[parent]]).reshape(3, 3, 3, 3)
        for first, second in combinations_with_replacement(MESONS, 2):
            one, two = MESONS[first].ravel(), MESONS[second].ravel()
            both = np.kron(one, two) + np.kron(two, one)
            after = (projector("qaqa", final) @ both / np.linalg.norm(both)).reshape(3, 3, 3, 3)
            # The indices are ubar, u, qbar and the spectator, then quark and antiquark twice.
            joins = "aqbr,qarb", "aqbr,qbra", "aabr,rccb", "baar,rccb"
            joins += "aqbb,qcca", "bqab,qcca", "aabb,cddc", "abba,cddc"
            rows[q, f"{parent} -> {first} {second}"] = [np.einsum(j, before, after) for j in joins]
    return rows


@cache
def channels():
    return {(q, name): row for q in "ds" for name, row in example("b_decays").amplitudes(q).items()}


def test_b_decays_span_the_same_amplitudes_as_quark_diagrams():
    diagrams = {channel: row for channel, row in contractions().items() if rank([row])}
    assert list(diagrams) == list(channels())
    assert Counter(q for q, _ in diagrams) == {"d": 12, "s": 12}
    ours, theirs = (np.array(list(rows.values()), float) for rows in (channels(), diagrams))
    assert rank(ours) == rank(theirs) == rank(np.hstack([ours, theirs])) == 5


@pytest.mark.parametrize("column", range(5))
def test_each_reduced_amplitude_has_the_irreps_that_it_names(column):
    diagrams = contractions(*example("b_decays").REDUCED[column])
    theirs = np.array([diagrams[channel] for channel in channels()])
    ours = np.array([[row[column]] for row in channels().values()], float)
    assert rank(ours) == rank(theirs) == rank(np.hstack([ours, theirs])) == 1


def test_the_sum_rules_are_complete_and_hold_for_every_diagram():
    named = {name: row for (_, name), row in channels().items()}
    rules = example("b_decays").sum_rules(named)
    symbols = [sympy.Symbol(f"A({name})") for name in named]
    weights = np.array(sympy.linear_eq_to_matrix(rules, symbols)[0], float)
    assert len(rules) == rank(weights) == 19
    diagrams = contractions()
    assert_close(weights @ [diagrams[channel] for channel in channels()], 0)


# The plaquette is checked by integrating over each link and contracting with the vertices.

ONE, THREE, ANTI, SIX, EIGHT = map(Irrep, (1, 3, "3bar", 6, 8))


@cache
def link_operator(new, old):
    """Return <new m n| U_ij |old k l> with the indices m, i, k, n, j, l.

    The Haar integral of conj(D_new) x U x D_old is the projector on the vectors that all
    generators annihilate. The raising and lowering generators are enough, and they are real.
    """
    totals = []
    for i, j in permutations((1, 2, 3), 2):
        final, *others = (su3cg.generator(r, i, j).to_numpy() for r in (new, THREE, old))
        totals.append(on_all_legs([-final.T, *others]))
    values, vectors = np.linalg.eigh(sum(total.T @ total for total in totals))
    invariant = vectors[:, values < 1e-9]
    return np.sqrt(new.dim * old.dim) * (invariant @ invariant.T).reshape(2 * (new.dim, 3, old.dim))


@cache
def vertex(incoming, outer, outgoing, copy):
    columns = su3cg.matrix(incoming, outer, irrep=outgoing).to_numpy()
    tensor = columns.reshape(incoming.dim, outer.dim, -1, outgoing.dim)[:, :, copy - 1]
    return tensor / np.linalg.norm(tensor)


def contracted(final, initial):
    """Return the element as the trace of a matrix that is carried once around the loop."""
    steps = []
    for k in range(4):
        bra, ket = (
            vertex(state.loop[k - 1], state.outer[k], state.loop[k], state.copies[k])
            for state in (final, initial)
        )
        corner = np.einsum("acm,bck->abmk", bra, ket)
        step = np.einsum(
            "abmk,miknjl->aibnjl", corner, link_operator(final.loop[k], initial.loop[k])
        )
        steps.append(step.reshape(math.prod(step.shape[:3]), -1))
    return np.trace(reduce(np.matmul, steps))


def test_the_plaquette_for_links_up_to_the_triplets():
    script = example("plaquette")
    expected = {}
    for outer in product((ONE, THREE, ANTI), repeat=4):
        for final, initial in product(script.states(outer, (ONE, THREE, ANTI)), repeat=2):
            if abs(value := contracted(final, initial)) > 1e-11:
                expected[final, initial] = value
    found = {(final, initial): float(x) for final, initial, x in script.elements(script.TRUNCATION)}
    assert len(found) == 81
    assert found == pytest.approx(expected, abs=1e-11)


def test_the_plaquette_with_larger_irreps_and_repeated_vertices():
    script = example("plaquette")
    states = list(script.states((EIGHT, EIGHT, ONE, ONE), (THREE, SIX, EIGHT, Irrep(15))))
    values = {pair: script.element(*pair) for pair in product(states, repeat=2)}
    allowed = [
        (final, initial)
        for final, initial in values
        if all(link_operator(*link).any() for link in zip(final.loop, initial.loop, strict=True))
    ]
    assert {pair for pair, value in values.items() if value} <= set(allowed)
    assert any(values[pair] and 2 in pair[0].copies and 2 in pair[1].copies for pair in allowed)
    assert_close([float(values[pair]) for pair in allowed], [contracted(*pair) for pair in allowed])


def test_the_plaquette_leaves_the_outer_links_alone():
    script = example("plaquette")
    initial = script.Plaquette((ONE,) * 4, (ONE,) * 4)
    assert script.element(script.Plaquette((ONE,) * 4, (THREE,) * 4), initial) == 1
    assert script.element(script.Plaquette((EIGHT,) * 4, (THREE,) * 4), initial) == 0


# The interferometer is checked by permanents, an immanant and Weyl's formula.

GENERIC = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3, 2)) @ [1, 1j])[0]
UNITARIES = {
    "generic": GENERIC,
    "tritter": scipy.linalg.dft(3, scale="sqrtn").conj(),
    "repeated eigenvalue": GENERIC @ np.diag([-1, 1, -1]) @ GENERIC.conj().T,
    "real permutation": np.eye(3)[[1, 0, 2]],
}
each_unitary = pytest.mark.parametrize("unitary", UNITARIES.values(), ids=UNITARIES)


def occupations(state):
    return state.nu1, state.nu2, state.nu3


def patterns(photons):
    return [counts for counts in product(range(photons + 1), repeat=3) if sum(counts) == photons]


def fock_amplitude(unitary, after, before):
    rows, columns = (np.repeat(range(3), counts) for counts in (after, before))
    permanent = sum(unitary[rows, list(order)].prod() for order in permutations(columns))
    return permanent / math.sqrt(math.prod(map(math.factorial, after + before)))


@each_unitary
@pytest.mark.parametrize("photons", [1, 2, 3, 4])
def test_identical_photons_have_permanents_for_amplitudes(unitary, photons):
    basis = [occupations(state) for state in su3cg.states((photons, 0), full=True)]
    expected = [[fock_amplitude(unitary, after, before) for before in basis] for after in basis]
    assert_close(example("interferometer").representation((photons, 0), unitary), expected)


@each_unitary
def test_the_mixed_irrep_gives_the_immanant(unitary):
    # The character of [2,1] is the number of fixed points, less one.
    immanant = sum(
        (sum(i == j for i, j in enumerate(order)) - 1) * unitary[range(3), order].prod()
        for order in permutations(range(3))
    )
    central = [occupations(state) == (1, 1, 1) for state in su3cg.states(8, full=True)]
    diagonal = example("interferometer").representation(8, unitary).diagonal()
    assert_close(diagonal[central].sum(), immanant)


@pytest.mark.parametrize(("p", "q"), list(product(range(4), repeat=2)))
def test_characters_follow_weyls_formula(p, q):
    values = np.linalg.eigvals(GENERIC)[:, None]
    weyl = np.linalg.det(values ** [p + q + 2, q + 1, 0]) / np.linalg.det(values ** [2, 1, 0])
    assert_close(example("interferometer").character((p, q), GENERIC), weyl)


@each_unitary
@pytest.mark.parametrize(
    ("first", "second"),
    [
        ((1, 1, 1), (0, 0, 0)),
        ((1, 0, 0), (0, 1, 1)),
        ((0, 1, 0), (1, 0, 1)),
        ((1, 1, 0), (0, 1, 1)),
    ],
)
def test_two_kinds_of_photons_pass_independently(unitary, first, second):
    expected = Counter()
    for one, two in product(patterns(sum(first)), patterns(sum(second))):
        amplitude = fock_amplitude(unitary, one, first) * fock_amplitude(unitary, two, second)
        expected[tuple(map(sum, zip(one, two, strict=True)))] += abs(amplitude) ** 2
    found = example("interferometer").counts(first, second, unitary)
    assert found == pytest.approx(expected, abs=1e-11)


def test_a_lossy_interferometer_is_refused():
    with pytest.raises(ValueError, match="must be unitary"):
        example("interferometer").representation(8, 0.9 * GENERIC)
