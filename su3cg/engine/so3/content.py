"""Which angular momenta an irrep holds, and in which bands."""

from __future__ import annotations

from su3cg.engine.series import Coupling, Pair, triple_casimir
from su3cg.exact import Exact


def bands(irrep: Pair, L: int, reach: int | None = None) -> range:
    """Return Elliott's K for kappa = 1, 2, ...

    With `reach` = p they are the projections of the highest multiplet that span the same states.
    """
    reach = max(irrep) if reach is None else reach
    most = sum(irrep) - reach
    least = max(L - reach, (L + reach) % 2)
    return range(least + (least + most) % 2, min(L, most) + 1, 2)


def momenta(irrep: Pair) -> tuple[int, ...]:
    """Return each L that occurs in an irrep."""
    return tuple(L for L in range(sum(irrep) + 1) if bands(irrep, L))


def multiplets(irrep: Pair) -> list[Pair]:
    """Return every (kappa, L), by rising L and then kappa."""
    return [(i + 1, L) for L in momenta(irrep) for i in range(len(bands(irrep, L)))]


def entries(coupling: Coupling, multiplet: Pair) -> list[tuple[int, int, int, int]]:
    """Return kappa and L of a and of b for each row of a block, in the order of the table."""
    of_a, of_b, L = multiplets(coupling.a), multiplets(coupling.b), multiplet[1]
    return [x + y for x in of_a for y in of_b if abs(x[1] - y[1]) <= L <= x[1] + y[1]]


def quadrupole_factor(irrep: Pair, L: int) -> Exact:
    """Return <kappa L || Q || kappa' L'> over the first copy of <kappa' L'; (1,1) 2 || kappa L>.

    Its size follows from Q.Q + 3 L.L, and its sign from the copy's at the highest weight.
    """
    return (-1 if irrep[1] else 1) * Exact.sqrt(4 * triple_casimir(irrep) * (2 * L + 1))
