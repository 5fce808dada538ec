"""Approximate solutions of the relaxation, by the primal-dual hybrid gradient method.

One iteration costs less than a pivot, and a few hundred give duals good enough to eliminate arcs
and a solution good enough to separate. Chambolle and Pock (2011), with their diagonal steps, and
the reflected Halpern iteration of Lu and Yang (2024).
"""

from typing import NamedTuple

import numpy as np

from ..problem.arrays import Floats, Ints
from .compiling import Indices, kernel
from .cut_rows import Program
from .meter import NO_LIMIT, Meter, spend


class _Side(NamedTuple):
    """The primal or the dual variables."""

    values: Floats  # on entry the anchor of the iteration, on return the result
    moving: Floats
    steps: Floats
    linear: Floats  # costs, or right-hand sides
    lower: Floats


def iterate(
    program: Program, values: Floats, duals: Floats, weight: float, count: int, meter: Meter
) -> tuple[Floats, Floats, float]:
    """Better values and duals, and a better `weight`: the size of duals against that of values."""
    rows = program.rows
    is_free = program.lower < program.upper
    free, kept = is_free.nonzero()[0], is_free[rows.columns]
    values = values.clip(program.lower, program.upper)
    fixed_terms = np.where(kept, 0, rows.values * values[rows.columns])
    sides = rows.lower - np.diff(np.concatenate([[0], fixed_terms.cumsum()])[rows.starts])
    starts = np.concatenate([[0], kept.cumsum()])[rows.starts]
    columns = (is_free.cumsum() - 1)[rows.columns[kept]]
    row_sizes = np.diff(starts).clip(min=1)
    column_sizes = np.bincount(columns, minlength=len(free)).clip(min=1)
    floors = np.where(np.arange(len(duals)) < program.equations, -np.inf, 0.0)

    x, y = values[free], duals.copy()
    primal = _Side(x, x.copy(), 1 / (weight * column_sizes), program.costs[free], np.zeros(len(x)))
    dual = _Side(y, y.copy(), weight / row_sizes, sides, floors)
    matrix = starts.astype(np.uint32), columns.astype(np.uint32), rows.values[kept]
    _iterate(*matrix, primal, dual, count, np.zeros(len(x)), np.empty(len(x)), meter.dial)

    moved = np.sqrt((column_sizes * (x - values[free]) ** 2).sum())
    turned = np.sqrt((row_sizes * (y - duals) ** 2).sum())
    if moved > 1e-9 and turned > 1e-9:
        weight *= float(np.clip(BIAS * turned / moved / weight, 0.25, 4)) ** 0.5
    values[free] = x
    return values, y, weight


import os

BIAS = float(os.environ.get("BIAS", 1))


@kernel
def _iterate(
    starts: Indices,
    columns: Indices,
    signs: Floats,
    primal: _Side,
    dual: _Side,
    count: int,
    pull: Floats,
    reflected: Floats,
    dial: Ints,
) -> None:
    for row in range(len(dual.values)):
        for at in range(starts[row], starts[row + 1]):
            pull[columns[at]] += signs[at] * dual.moving[row]
    for turn in range(count):
        is_last = turn == count - 1 or not spend(dial, (len(columns) + len(pull)) // 6, NO_LIMIT)
        keep = (turn + 1) / (turn + 2)
        for column in range(len(pull)):
            old = primal.moving[column]
            new = old - primal.steps[column] * (primal.linear[column] - pull[column])
            new = 0.0 if new < 0 else (1.0 if new > 1 else new)
            reflected[column] = 2 * new - old
            primal.moving[column] = keep * reflected[column] + (1 - keep) * primal.values[column]
            pull[column] = 0.0
            if is_last:
                primal.values[column] = new
        for row in range(len(dual.values)):
            shortfall = dual.linear[row]
            for at in range(starts[row], starts[row + 1]):
                shortfall -= signs[at] * reflected[columns[at]]
            old = dual.moving[row]
            new = old + dual.steps[row] * shortfall
            new = dual.lower[row] if new < dual.lower[row] else new
            moved = dual.moving[row] = keep * (2 * new - old) + (1 - keep) * dual.values[row]
            if is_last:
                dual.values[row] = new
            elif moved != 0:
                for at in range(starts[row], starts[row + 1]):
                    pull[columns[at]] += signs[at] * moved
        if is_last:
            return
