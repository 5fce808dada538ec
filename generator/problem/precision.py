"""How finely lengths can differ, and so when a bound proves a tree optimal."""

import numpy as np

from .arrays import Floats

_EXACT_INTEGERS = 2.0**53
_EXACT_DECIMALS = 1e15


def in_whole_units(weights: Floats) -> tuple[Floats, float] | None:
    """The weights as whole multiples of their largest common decimal unit, and that unit.

    0.25 and 1.5 give ([1, 6], 0.25). None if the multiples would not be exact in a float, as
    with square roots.
    """
    largest = float(weights.max(initial=0.0))
    if largest == 0:
        return weights.copy(), 1.0
    if largest < _EXACT_INTEGERS and (weights == np.floor(weights)).all():
        divisor = float(np.gcd.reduce(weights.astype(np.int64)))
        return weights / divisor, divisor
    if not 1e-280 < largest < 1e280:
        return None
    power = int(np.floor(np.log10(_EXACT_DECIMALS / largest) - 1e-9))
    whole = np.rint(weights * 10.0**power)
    if not np.allclose(whole / 10.0**power, weights, rtol=1e-15, atol=0):
        return None  # as most would below, but with no sorting
    distinct, first = np.unique(whole, return_index=True)
    # Reading the digits back is exact, where multiplying by a power of ten is not.
    for digits, weight in zip(distinct.tolist(), weights[first].tolist(), strict=True):
        if float(f"{int(digits)}e{-power}") != weight:
            return None
    if len(distinct) != len(np.unique(weights)):
        return None
    common = int(np.gcd.reduce(distinct.astype(np.int64)))
    return whole / common, float(f"{common}e{-power}")
