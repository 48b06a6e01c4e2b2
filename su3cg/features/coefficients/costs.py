"""The estimates for checks, formulas and the paper's sums.

Those for tables, scans and single coefficients add up `Basis.size` of their selections.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import prod
from typing import TYPE_CHECKING

from su3cg.engine import costs
from su3cg.engine.bases.basis import Basis, Selection
from su3cg.engine.bases.isospin import CANONICAL
from su3cg.engine.costs import Size
from su3cg.engine.series import Coupling, Pair, dimension
from su3cg.errors import ask_for
from su3cg.labels.types import State, multiplet_indices
from su3cg.run.limits import Cost

if TYPE_CHECKING:
    from su3cg.symbolic.formulas import SymbolicIrrep

_LARGE_SYMBOL = 5000
"""A symbol with this value gives an irrep all the copies that it can have."""


def verification_cost(table: Size, basis: Basis, is_whole: bool) -> Cost:
    """Estimate `verify` for a table of this size, which may be that of a whole product."""
    rows, digits, seconds, memory = table
    if basis is CANONICAL:
        seconds = rows * (8e-5 if is_whole else 2e-4) * costs.slowdown(digits / max(1, rows))
    else:
        seconds *= 18
    memory += rows * 100 + digits
    return Cost("this check", seconds, memory, ask_for({"one irrep": is_whole}))


def nine_j_cost(coupling: Coupling) -> Cost:
    """Estimate the paper's sum over 9j symbols, which has a term for each entry of the seed."""
    terms = costs.seed_rows(coupling) * 3e-5 * costs.weight_slowdown(coupling)
    return Cost("the 9j sum", costs.seeds(coupling) + terms)


def weyl_sum_cost(coupling: Coupling, states: Sequence[State]) -> Cost:
    """Estimate `cg_via_weyl`. Its terms are like the direct coefficient, but share its seed."""
    from su3cg.engine.operators.weyl import kets_of_weight
    from su3cg.features.irreps.costs import permutation_cost

    a, b, c = map(multiplet_indices, states)
    count = prod(len(kets_of_weight(state.irrep, *state[1:4])) for state in states)
    each = CANONICAL.size(Selection(coupling, (1,), (c,), (*a, *b)), False).seconds
    seconds = each + count * (1e-4 + max(0, each - costs.seeds(coupling)) / 2)
    return Cost("this sum", seconds + sum(permutation_cost(state).seconds for state in states))


def derivation_cost(
    family: SymbolicIrrep, small: Pair, c: SymbolicIrrep | None, highest_weight: bool
) -> Cost:
    """Estimate the formulas of family ⊗ small, for one irrep c or for all."""
    growth = 1.5e-4 * (1 + min(small) ** 4 / 12) if highest_weight else 3e-5 * sum(small) ** 3
    seconds = dimension(small) ** 2 * growth / (1 if all(label.symbol for label in family) else 10)
    if c is not None:  # The share of one irrep grows steeply with its copies.
        p, q, p_c, q_c = (label.slope * _LARGE_SYMBOL + label.offset for label in (*family, *c))
        copies = max(1, Coupling((p, q), small, (p_c, q_c)).multiplicity)
        seconds *= min(1, 2 * copies**4 / (1 + min(small)) ** 3 / dimension(small))
    advice = ask_for({"one irrep": c is None, "the highest weights": not highest_weight})
    return Cost("this derivation", 0.1 + seconds, 0, advice)
