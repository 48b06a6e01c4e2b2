"""Square-free parts of products of factorials, on arrays.

A mask has a bit for each prime with an odd power, so multiplying or dividing is an exclusive or.
"""

from __future__ import annotations

from functools import lru_cache, reduce

import numpy as np

from su3cg.engine import wide
from su3cg.engine.wide import Array
from su3cg.exact import primes_below


class Masks:
    """For the factorials of numbers below a size. A mask is a row of 64-bit words."""

    def __init__(self, size: int) -> None:
        primes = primes_below(size)
        self._factorials = np.zeros((size, len(primes) // 64 + 1), dtype="<u8")
        for bit, prime in enumerate(primes):
            power, rest = np.zeros(size, dtype="<u8"), np.arange(size, dtype="<u8")
            while (rest := rest // np.uint64(prime))[-1]:
                power += rest
            self._factorials[:, bit // 64] |= power % np.uint64(2) << np.uint64(bit % 64)
        self._products = []
        for start in range(0, len(primes), 8):
            table = [1]
            for prime in primes[start : start + 8]:
                table += [product * prime for product in table]
            self._products.append(wide.from_integers(table))

    def of(self, *numbers: Array) -> Array:
        """The masks of the products of these numbers' factorials."""
        masks: Array = reduce(np.bitwise_xor, (wide.pick(self._factorials, k) for k in numbers))
        return masks

    def parts(self, masks: Array) -> Array:
        """The square-free numbers that the masks stand for."""
        columns = zip(self._products, masks.view(np.uint8).T, strict=False)
        return reduce(wide.times, (wide.narrowed(table.take(byte)) for table, byte in columns))


masks_below = lru_cache(maxsize=4)(Masks)
