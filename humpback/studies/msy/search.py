"""The search for the highest peak of a likelihood with a flat ridge, and often several peaks."""

import numpy as np

from humpback.arrays import Floats
from humpback.studies.msy.likelihood import CENSUS, GRID, MSYR, SHAPE, Problem
from humpback.studies.msy.newton import Box, Flags, descend

_ROUGH, _FINE, _FINE_ON_GRID = 1e-3, 1e-11, 1e-6  # the gain in log L at which a descent stops


def search(
    problem: Problem, box: Box, shapes: Floats, starts: Floats
) -> tuple[Floats, Floats, Floats, Flags]:
    """Return each series' best point, its cost, the profile's worst cost, and whether it settled.

    From the first of `starts`, the other coordinates are fitted at each of `shapes` in turn, and
    every dip in that profile is followed to its bottom. Both of MSYL's bounds are among the
    shapes, so on a flat ridge the likelihood picks the end, and not the stopping rule. The other
    starts look for distant peaks. A coordinate whose two bounds are equal stays fixed.
    """
    series = np.arange(len(problem.surveys))
    movable = box[0] < box[1]
    but_shape = movable & (np.arange(5) != SHAPE)

    def explore(points: Floats, free: Flags) -> tuple[Floats, Floats]:
        if problem.method == CENSUS:  # r_max must exceed every observed rate
            feasible = 1.1 * np.diff(problem.surveys).max(axis=1) * points[:, SHAPE]
            points[:, MSYR] = np.maximum(points[:, MSYR], np.minimum(feasible, box[1][MSYR]))
        return descend(problem, box, free, _ROUGH, series, points)[:2]

    profile = []
    points = starts[0]
    for shape in shapes:  # each from where the last one ended
        points = points.copy()
        points[:, SHAPE] = shape
        points, costs = explore(points, but_shape)
        profile.append((points, costs))
    profile_costs = np.array([costs for _, costs in profile])

    fine = _FINE_ON_GRID if problem.method == GRID else _FINE
    best, least = starts[0].copy(), np.full(len(series), np.inf)
    converged = np.zeros(len(series), bool)

    def refine(points: Floats, promising: Flags) -> None:
        rows = series[promising]
        if not rows.size:
            return
        points, costs, settled = descend(problem, box, movable, fine, rows, points[rows])
        wins = costs < least[rows]
        rows = rows[wins]
        best[rows], least[rows], converged[rows] = points[wins], costs[wins], settled[wins]

    for k, (points, costs) in enumerate(profile):
        neighbours = profile_costs[max(k - 1, 0) : k + 2]
        refine(points, promising=costs <= neighbours.min(axis=0))
    for start in starts[1:]:
        points, costs = explore(start, movable)
        refine(points, promising=costs < least * (1 - 1e-6 * np.sign(least)))  # clearly lower
    return best, least, profile_costs.max(axis=0), converged
