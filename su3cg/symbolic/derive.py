"""Seeds and lowering for a family of irreps times one small irrep.

Here `a` is always the family and `b` the small irrep. `shape` is one large member of the family: it
tells which entries there are, and no value is taken from it. docs/formulas.md has the derivation.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from math import comb, factorial
from typing import NamedTuple

from su3cg.caching import memoised
from su3cg.engine.canonical.blocks import Entry, entries, multiplet_weight, spin
from su3cg.engine.canonical.recursion import exchanged, monomial, recursion_step
from su3cg.engine.conventions import Convention
from su3cg.engine.series import Coupling, Pair
from su3cg.exact import phase
from su3cg.symbolic.factored import Factored, Factoriser, factorial_ratio, total
from su3cg.symbolic.polynomials import ZERO, Polynomial

IrrepLabels = tuple[Polynomial, Polynomial]
SymbolicVector = dict[Entry, Factored]
"""The x of a block. An entry is (m_a - m_c, n_a - n_c, m_b, n_b): a is counted from c."""


class Family(NamedTuple):
    """All the couplings a ⊗ b → c in which c differs from a as it does in `shape`."""

    shape: Coupling
    a: IrrepLabels
    c: IrrepLabels
    factoriser: Factoriser

    def triangle(self, entry: Entry) -> tuple[int, int]:
        """Return alpha and gamma, which are numbers in every block; beta is j_c - alpha."""
        gamma = self.shape.grade - entry[1] - entry[3]
        return spin(self.shape.b, entry[2:]) - gamma, gamma

    def weight(self, entry: Entry, m: Polynomial, n: Polynomial) -> Factored:
        """Return the weight of an entry in the block (m, n), divided by w_c."""
        (p, q), (p_c, q_c), b = self.a, self.c, self.shape.b
        (alpha, gamma), m_a, n_a = self.triangle(entry), m + entry[0], n + entry[1]
        j_c = q_c + m - n
        result: Factored = Factored(multiplet_weight(*b, *entry[2:]) * (alpha + gamma + 1)) * (
            q + m_a - n_a + 1
        )
        for top, bottom in (
            (p, p_c), (p_c - m, p - m_a), (q + m_a + 1, q_c + m + 1), (q_c + 1, q + 1), (m_a, m),
            (p + q + 1, p_c + q_c + 1), (p_c + q_c + 1 - n, p + q + 1 - n_a), (q, q_c),
            (q_c - n, q - n_a), (n_a, n), (j_c - alpha, j_c + gamma + 1),
        ):  # fmt: skip
            result *= factorial_ratio(top, bottom)
        return result * (factorial(alpha) * factorial(gamma))

    def seeds(
        self, convention: Convention, hold_a: bool
    ) -> Iterator[tuple[SymbolicVector, Factored]]:
        """Yield orthogonal highest-weight vectors with their squared norms, as `recursion` does.

        With `hold_a` the family is the operator, which is held at its highest weight.
        """
        irreducible = self.factoriser.irreducible
        shape = self.shape if hold_a else self.shape.swapped
        irreps: list[IrrepLabels] = [self.a, (ZERO + self.shape.b[0], ZERO + self.shape.b[1])]
        first, second = irreps if hold_a else irreps[::-1]
        p_b, q_b = map(Factored.of, second)
        metric = {entry: self.weight(entry, ZERO, ZERO) for entry in entries(self.shape, (0, 0))}
        done: list[tuple[SymbolicVector, Factored]] = []
        for mixture in convention.combinations(shape, (p_b, q_b)):
            x = _highest_weight_vector(shape, first, second, self.c[1], mixture)
            x = {entry: irreducible(value) for entry, value in x.items()}
            if not hold_a:
                x = exchanged(shape, x)
            for earlier, norm in done:
                ratio = irreducible(total(metric[e] * x[e] * earlier[e] for e in x) / norm)
                x = {entry: irreducible(x[entry] - ratio * earlier[entry]) for entry in x}
            done.append((x, irreducible(total(metric[e] * x[e] ** 2 for e in x))))
            yield done[-1]

    def lowered(self, x: SymbolicVector, m: Polynomial, n: Polynomial) -> SymbolicVector:
        """Return x of the block (m, n), from that of the highest block."""
        q_c = self.c[1]
        return self._lowered_by(
            self._lowered_by(x, q_c, n, along_m=False), q_c - n, m, along_m=True
        )

    def _lowered_by(
        self, x: SymbolicVector, j_c: Polynomial, steps: Polynomial, along_m: bool
    ) -> SymbolicVector:
        """Apply (B + A)**steps by the binomial theorem. B lowers b, and soon gives zero."""
        terms: defaultdict[Entry, list[Factored]] = defaultdict(list)
        taken = 0
        while x:
            choose = factorial_ratio(steps, steps - taken) / factorial(taken)
            left = steps - taken
            for entry, value in x.items():
                i, k, m_b, n_b = entry
                for r, factor in enumerate(_steps_of_a(*self.triangle(entry), j_c, left, along_m)):
                    target = (i - r, k + r, m_b, n_b) if along_m else (i + r, k - r, m_b, n_b)
                    terms[target].append(choose * factor * value)
            x = self._step_of_b(x, j_c, along_m)
            j_c, taken = j_c + (1 if along_m else -1), taken + 1
        return {entry: value for entry, parts in terms.items() if (value := total(parts))}

    def _step_of_b(self, x: SymbolicVector, j_c: Polynomial, along_m: bool) -> SymbolicVector:
        """Apply B, the half of the engine's lowering step that acts on b."""
        b = self.shape.b
        terms: defaultdict[Entry, list[Factored]] = defaultdict(list)
        for entry, value in x.items():
            (i, k, m_b, n_b), (alpha, gamma) = entry, self.triangle(entry)
            up, down = (j_c + gamma + 2, -gamma) if along_m else (j_c - alpha, alpha)
            i, k = (i - 1, k) if along_m else (i, k - 1)
            if m_b < b[0]:
                terms[i, k, m_b + 1, n_b].append(value * up / (alpha + gamma + 2))
            if n_b < b[1] and down:
                terms[i, k, m_b, n_b + 1].append(value * down / (alpha + gamma))
        return {entry: value for entry, parts in terms.items() if (value := total(parts))}


@memoised
def _steps_of_a(
    alpha: int, gamma: int, j_c: Polynomial, steps: Polynomial, along_m: bool
) -> list[Factored]:
    """Return the terms of A**steps. In term r, the spin of a moves r times against that of c."""
    j_a, limit = j_c + gamma - alpha, gamma if along_m else alpha
    terms = []
    for r in range(limit + 1):
        factor = factorial_ratio(steps, steps - r) * comb(limit, r) * (j_a + 1)
        if along_m:
            factor *= factorial_ratio(j_c + steps + gamma - r + 1, j_a + steps - r + 1)
            terms.append(factor * factorial_ratio(j_a - r, j_c + gamma + 1))
        else:
            factor *= factorial_ratio(j_a - steps + r, j_c - alpha - steps + r) * phase(r)
            terms.append(factor * factorial_ratio(j_c - alpha, j_a + r + 1))
    return terms


def _multiplet_weight(irrep: IrrepLabels, multiplet: Pair) -> Factored:
    """Return w of a multiplet, as `blocks.multiplet_weight` does for numbers."""
    (p, q), (m, n) = irrep, multiplet
    result = Factored(factorial(m) * factorial(n))
    for top, count in (p, m), (q + m + 1, m), (p + q + 1, n), (q, n):
        result *= factorial_ratio(top, top - count)
    return result


def _highest_weight_vector(
    shape: Coupling, a: IrrepLabels, b: IrrepLabels, j_c: Polynomial, mixture: list[Factored]
) -> SymbolicVector:
    """Return the vector of a mixture of monomials, by the paper's recursion_reduced."""
    y: defaultdict[Entry, Factored] = defaultdict(lambda: Factored(0))
    rows = entries(shape, (0, 0))
    for entry in reversed(rows):
        m_a, n_a, m_b, n_b = entry
        if not m_a and not n_a:
            half, q_b = j_c + shape.grade - n_b, Factored.of(b[1])
            parts = (
                Factored.of(share) * monomial(shape, q_b, power, m_b, n_b)
                for share, power in zip(mixture, shape.monomials, strict=True)
            )
            y[entry] = total(parts) * factorial_ratio(half + 1, half + 1 - m_b)
        else:
            (m_a, n_a), up, down = recursion_step(shape.grade, a[1], b[1], j_c, entry)
            steps = [y[m_a, n_a, m_b + 1, n_b] * up, y[m_a, n_a, m_b, n_b + 1] * down]
            y[entry] = total(steps) / (b[1] + m_b - n_b + 1)
    return {e: y[e] / _multiplet_weight(a, e[:2]) / _multiplet_weight(b, e[2:]) for e in rows}
