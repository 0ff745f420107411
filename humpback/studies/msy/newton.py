"""Newton's method within a box, for many series at once.

SciPy's optimisers cannot be called from compiled code, and their overhead is far above the cost
of these likelihoods. The descents move in step, so that their points can be evaluated together,
but each takes just the path that it would take alone. The tests hold them to SciPy's answers.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from humpback._compiled.compilation import compiled, equation
from humpback.arrays import Floats
from humpback.studies.msy import likelihood
from humpback.studies.msy.likelihood import MSYR, SHAPE, Indices, Problem, evaluate

Box = tuple[Floats, Floats]  # the lower and upper bounds of each coordinate
Flags = NDArray[np.bool_]

_STEP = 2e-5  # of the finite differences; relative for MSYR and SHAPE
_MOST_ITERATIONS = 200
_MOST_DAMPING = 1e12
# The directions of the finite differences, each as the two coordinates that it changes.
_AXES = np.array([(i, i) for i in range(5)])
_DIAGONALS = np.array([(i, j) for i in range(5) for j in range(i)])

# All that is kept for one descent. Compiled code can change a record, but not an object.
# Its arrays cannot be of the type bool.
_FIELDS = np.dtype(
    [
        ("going", bool),
        ("moved", bool),  # since its slopes were last taken
        ("settled", bool),
        ("series", np.int64),
        ("fastest", float),  # the largest yearly rate in that series
        ("iterations", np.int64),
        ("damping", float),
        ("point", float, 5),
        ("cost", float),
        ("steps", float, 5),  # of the finite differences
        ("free", np.uint8, 5),  # the coordinates that the next move may change
        ("gradient", float, 5),
        ("hessian", float, (5, 5)),
        ("trial", float, 5),  # the point that it would move to,
        ("pinned", np.uint8, 5),  # which of its coordinates are decided,
        ("gain", float),  # and the fall in cost that is predicted there
    ],
    align=True,
)
_DESCENT = np.dtype((np.record, _FIELDS))  # whose fields are attributes, when not compiled too


class _Batch(NamedTuple):
    """Room for the points that are evaluated together."""

    points: Floats
    series: Indices
    costs: Floats


def descend(
    problem: Problem, box: Box, movable: Flags, tolerance: float, series: Indices, points: Floats
) -> tuple[Floats, Floats, Flags]:
    """Go downhill from each of `points`, until a step gains less than `tolerance` in log L.

    Return the points reached, their costs, and whether each descent settled.
    """
    points, costs = points.copy(), np.empty(len(series))
    evaluate(problem, points, series, costs)
    is_possible = costs < math.inf
    descents = np.zeros(len(series), _DESCENT)
    descents["series"], descents["point"] = series, points
    descents["cost"] = np.where(is_possible, costs, math.inf)
    descents["going"] = descents["moved"] = is_possible
    if problem.method == likelihood.CENSUS:
        descents["fastest"] = np.diff(problem.surveys[series]).max(axis=1)
    most = 2 * len(_DIAGONALS) * len(series)
    batch = _Batch(np.empty((most, 5)), np.empty(most, np.int64), np.empty(most))
    _descend(problem, box, movable, tolerance, descents, batch, np.empty((5, 6)))
    return descents["point"], descents["cost"], descents["settled"]


@compiled
def _descend(
    problem: Problem,
    box: Box,
    movable: Flags,
    tolerance: float,
    descents: Any,
    batch: _Batch,
    system: Floats,
) -> None:
    points, series, costs = batch
    while True:
        for descent in descents:
            if descent.moved:
                _choose_steps(descent, movable, problem.method)
        for directions in (_AXES, _DIAGONALS):
            count = _write_neighbours(descents, directions, points, series)
            evaluate(problem, points, series[:count], costs)
            _take_differences(descents, directions, costs, box)

        count = 0
        for descent in descents:
            while descent.going and not _propose(descent, box, system):
                _damp(descent)
            if descent.going:
                series[count] = descent.series
                for i in range(5):
                    points[count, i] = descent.trial[i]
                count += 1
        if count == 0:
            return
        evaluate(problem, points, series[:count], costs)
        count = 0
        for descent in descents:
            descent.moved = False
            if descent.going:
                _judge(descent, points[count], costs[count], tolerance, problem.method)
                count += 1


@equation
def _choose_steps(descent: Any, movable: Flags, method: int) -> None:
    point, step = descent.point, _STEP
    if method == likelihood.CENSUS:  # keep well clear of the cliff at the largest observed rate
        step = min(5.0 * step, 0.003 * (1.0 - descent.fastest * point[SHAPE] / point[MSYR]))
    for i in range(5):
        descent.steps[i], descent.free[i] = step, movable[i]
    descent.steps[MSYR] *= point[MSYR]
    descent.steps[SHAPE] *= point[SHAPE]


@equation
def _write_neighbours(descents: Any, directions: Indices, points: Floats, series: Indices) -> int:
    """Write the points a step up and a step down in each free direction, and count them."""
    row = 0
    for descent in descents:
        if descent.moved:
            for n in range(len(directions)):
                i, j = directions[n, 0], directions[n, 1]
                if descent.free[i] and descent.free[j]:
                    for sign in (1.0, -1.0):
                        series[row] = descent.series
                        for k in range(5):
                            points[row, k] = descent.point[k]
                        points[row, i] = descent.point[i] + sign * descent.steps[i]
                        points[row, j] = descent.point[j] + sign * descent.steps[j]
                        row += 1
    return row


@equation
def _take_differences(descents: Any, directions: Indices, costs: Floats, box: Box) -> None:
    """Find slopes from those points' `costs`, and hold a coordinate that presses on its bound."""
    lower, upper = box
    row = 0
    for descent in descents:
        if descent.moved:
            point, steps, hessian = descent.point, descent.steps, descent.hessian
            for n in range(len(directions)):
                i, j = directions[n, 0], directions[n, 1]
                if descent.free[i] and descent.free[j]:
                    up, down = costs[row], costs[row + 1]
                    row += 2
                    bend = up - 2.0 * descent.cost + down
                    if i == j:
                        descent.gradient[i] = (up - down) / (2.0 * steps[i])
                        descent.free[i] = point[i] > lower[i] if up > down else point[i] < upper[i]
                    else:
                        bend -= hessian[i, i] * steps[i] ** 2 + hessian[j, j] * steps[j] ** 2
                        bend /= 2.0
                    hessian[i, j] = hessian[j, i] = bend / (steps[i] * steps[j])


@equation
def _propose(descent: Any, box: Box, system: Floats) -> bool:
    """Find the damped Newton point, as the descent's trial, and say whether it lies downhill.

    The first coordinate to cross a bound is pinned there, and the others are solved again.
    `system` is room for the equations, with their right-hand sides in its last column.
    """
    lower, upper = box
    point, trial, free, pinned = descent.point, descent.trial, descent.free, descent.pinned
    gradient, hessian = descent.gradient, descent.hessian
    for i in range(5):
        trial[i], pinned[i] = point[i], not free[i]
    while True:
        for i in range(5):
            for j in range(5):
                system[i, j] = hessian[i, j] if free[j] and not pinned[i] else 0.0
            if pinned[i]:
                system[i, i], system[i, 5] = 1.0, trial[i] - point[i]
            else:
                system[i, i] += descent.damping * (abs(hessian[i, i]) + 1e-6)
                system[i, 5] = -gradient[i]
        for i in range(5):  # Gauss-Jordan elimination, whose pivots are positive if convex
            if not system[i, i] > 0.0:
                return False
            for row in range(5):
                if row != i and system[row, i] != 0.0:
                    ratio = system[row, i] / system[i, i]
                    for j in range(i, 6):
                        system[row, j] -= ratio * system[i, j]
        first, soonest = -1, math.inf
        for i in range(5):
            if not pinned[i]:
                step = system[i, 5] / system[i, i]
                trial[i] = min(max(point[i] + step, lower[i]), upper[i])
                if trial[i] != point[i] + step and (trial[i] - point[i]) / step < soonest:
                    first, soonest = i, (trial[i] - point[i]) / step
        if first < 0:
            break
        pinned[first] = True
    descent.gain = 0.0
    for i in range(5):
        if free[i]:
            slope = gradient[i]
            for j in range(5):
                if free[j]:
                    slope += 0.5 * hessian[i, j] * (trial[j] - point[j])
            descent.gain -= slope * (trial[i] - point[i])
    return bool(descent.gain >= 0.0)


@equation
def _judge(descent: Any, trial: Floats, cost: float, tolerance: float, method: int) -> None:
    """Move to the `trial` point, stop, or ask for a shorter step."""
    if method in likelihood.LEAST_SQUARES:  # log L changes with a mean square's relative size
        tolerance *= 0.1 * descent.cost + 1e-8
    better, finished = cost < descent.cost, descent.gain <= tolerance
    if not (better or finished):
        _damp(descent)
        return
    if cost < descent.cost + tolerance:  # rounding must not decide the last step
        descent.cost = cost
        for i in range(5):
            descent.point[i] = trial[i]
    if finished and (descent.damping < 0.01 or not better):
        descent.going, descent.settled = False, descent.damping < 1.0
        return
    descent.iterations += 1
    descent.going = descent.moved = descent.iterations < _MOST_ITERATIONS
    descent.damping = descent.damping / 10.0 if descent.damping > 1e-7 else 0.0


@equation
def _damp(descent: Any) -> None:
    descent.damping = max(5.0 * descent.damping, 1e-3)
    descent.going = descent.damping <= _MOST_DAMPING
