"""Photons in a three-port interferometer: the matrix D(U) of any irrep, and its character.

U[i, j] is the amplitude for one photon to go from port j + 1 to port i + 1. The occupations nu1,
nu2 and nu3 of a state count the photons in the ports, and the irrep (p,q) has p + 2q photons.
Identical photons are in (p,0), whose states are Fock states. U need not have determinant 1:
D(U) is the irrep of U(3) with the Young rows p + q, q and 0.
"""

from collections import Counter
from itertools import product

import numpy as np

import su3cg

TRITTER = np.exp(2j * np.pi / 3 * np.outer(range(3), range(3))) / np.sqrt(3)


def representation(irrep, unitary):
    """Return D(U), with rows and columns in the order of `su3cg.states(irrep, full=True)`.

    For the irrep (1,0) that order is the ports 1, 3 and 2.
    """
    if not np.allclose(unitary @ unitary.conj().T, np.eye(3), rtol=0):
        raise ValueError("the matrix of the interferometer must be unitary")
    # Write U = exp(i h). QR makes the eigenvectors orthonormal even if an eigenvalue is repeated.
    values, vectors = np.linalg.eig(unitary)
    vectors = np.linalg.qr(vectors)[0]
    h = (vectors * np.angle(values)) @ vectors.conj().T
    # Then D(U) = exp(i H), where H is the sum of h_ij C_ij.
    hamiltonian = sum(
        h[i, j] * su3cg.generator(irrep, i + 1, j + 1).to_numpy()
        for i, j in product(range(3), repeat=2)
    )
    phases, vectors = np.linalg.eigh(hamiltonian)
    return (vectors * np.exp(1j * phases)) @ vectors.conj().T


def character(irrep, unitary):
    """Return the trace of D(U)."""
    return np.trace(representation(irrep, unitary))


def counts(first, second, unitary):
    """Return the probability of each pattern of photon counts behind the interferometer.

    The input is two Fock states, each given by its three occupations. The photons of the first
    are fully distinguishable from those of the second, as after a long delay, and the detectors
    count both kinds alike.
    """
    a, b = (su3cg.State((sum(photons), 0), *photons) for photons in (first, second))
    probabilities = Counter()
    # Neither the interferometer nor the counting mixes irreps, so their probabilities add.
    for term in su3cg.decompose(a.irrep, b.irrep):
        basis = su3cg.states(term.irrep, full=True)
        before = [float(su3cg.cg(a, b, state)) for state in basis]
        after = representation(term.irrep, unitary) @ before
        for state, amplitude in zip(basis, after, strict=True):
            probabilities[state.nu1, state.nu2, state.nu3] += abs(amplitude) ** 2
    return probabilities


def main():
    identical = counts((1, 1, 1), (0, 0, 0), TRITTER)
    delayed = counts((1, 0, 0), (0, 1, 1), TRITTER)
    print("One photon enters each port of a balanced tritter.")
    print("counts     identical  first one delayed")
    for pattern in sorted(identical, reverse=True):
        print(f"{pattern}  {identical[pattern]:.6f}   {delayed[pattern]:.6f}")

    print("\nirrep  character")
    for irrep in "1,0", "2,0", "0,1", "3,0", "1,1", "2,2":
        # Adding zero turns a rounded -0.0 into 0.0.
        print(f"({irrep})  {character(irrep, TRITTER).round(6) + 0:.6f}")


if __name__ == "__main__":
    main()
