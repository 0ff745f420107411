"""The likelihood of Cooke's model with survey error, exact but for its quadrature."""

import math

import numpy as np

from humpback._compiled.compilation import equation
from humpback._compiled.vector_math import exp, log
from humpback.arrays import Floats
from humpback.models.variability import mean_shortfall, shortfall_factor, squared_spread

# r_max, -ln(1 - q), the variance of r at K, and the first year's log x/K and log x.
Stock = tuple[float, float, float, float, float]

_MOST_NODES = 2000
_ENVIRONMENTS = np.linspace(-6.0, 4.5, 71)  # bad years have the long tail
_HEIGHTS = np.array([math.exp(-0.5 * nu * nu) for nu in _ENVIRONMENTS])
_CHANCES = _HEIGHTS / _HEIGHTS.sum()


@equation
def grid_filter(surveys: Floats, survey_variance: float, stock: Stock) -> float:
    """Return -log L of the log `surveys`, by carrying the stock's distribution on a grid."""
    max_rate, steepness, rate_variance, start, level = stock
    spread = math.sqrt(squared_spread(max(rate_variance, 0.0), max_rate))
    factors = np.empty(len(_ENVIRONMENTS))
    for k in range(len(factors)):
        factors[k] = shortfall_factor(_ENVIRONMENTS[k], spread)

    # The grid passes through the first year's stock and reaches well past every survey.
    survey_sd = math.sqrt(survey_variance)
    step = min(survey_sd / 12.0, 0.025)
    lowest = highest = level
    for survey in surveys:
        lowest, highest = min(lowest, survey - 4 * survey_sd), max(highest, survey + 4 * survey_sd)
    if not highest - lowest < _MOST_NODES * step:
        return math.inf
    first = int((level - lowest) / step)
    nodes = int((highest - lowest) / step) + 1
    moves = np.empty((nodes, nodes))  # a row is filled when its node is first reached,
    reach = np.zeros((nodes, 2), np.uint64)  # and only from one of these nodes to the other
    weights, fits, next_weights = np.zeros(nodes), np.empty(nodes), np.zeros(nodes)
    weights[first] = 1.0

    total = 0.5 * len(surveys) * log(2.0 * math.pi * survey_variance)
    for survey in surveys:
        for i in range(nodes):
            miss = survey - level - (np.int32(i) - np.float64(first)) * step
            fits[i] = exp(miss * miss * (-0.5 / survey_variance))
        likelihood = 0.0
        for i in range(nodes):
            weight = weights[i] * fits[i]
            likelihood += weight
            if abs(weights[i]) < 1e-13:
                continue
            if reach[i, 1] == 0:
                shortfall = mean_shortfall(exp(start + (i - first) * step), max_rate, steepness)
                best, fall = i + max_rate / step, shortfall / step
                reach[i, 0], reach[i, 1] = _share(moves[i], best, fall, factors)
            for j in range(reach[i, 0], reach[i, 1]):
                next_weights[j] += weight * moves[i, j]
        if not likelihood > 0.0:
            return math.inf
        total -= log(likelihood)
        for i in range(nodes):
            weights[i], next_weights[i] = next_weights[i] / likelihood, 0.0
    return float(total)


@equation
def _share(row: Floats, best: float, fall: float, factors: Floats) -> tuple[int, int]:
    """Write the chance of landing on each node, and return the range of nodes that it wrote.

    Each landing place is shared among four neighbours with cubic weights. Those keep three
    moments, so the filter stays right when the process error is far finer than the grid.
    A stock that leaves the grid fits no survey.
    """
    last = len(row) - 3.0
    low = int(min(max(best - fall * factors[0], 1.0), last)) - 1
    high = int(min(max(best - fall * factors[-1], 1.0), last)) + 3
    for j in range(low, high):
        row[np.uint64(j)] = 0.0
    node = low + 1
    m0 = m1 = m2 = m3 = 0.0  # the moments of the places between `node` and the next
    for k in range(len(factors)):
        position = best - fall * factors[k]
        if low + 1.0 <= position < high - 2.0:
            if position >= node + 1.0:
                _add_cubic(row, node, m0, m1, m2, m3)
                node, m0, m1, m2, m3 = int(position), 0.0, 0.0, 0.0, 0.0
            t, chance = position - node, _CHANCES[k]
            m0, m1, m2, m3 = m0 + chance, m1 + chance * t, m2 + chance * t**2, m3 + chance * t**3
    _add_cubic(row, node, m0, m1, m2, m3)
    return low, high


@equation
def _add_cubic(row: Floats, node: int, m0: float, m1: float, m2: float, m3: float) -> None:
    """Add weights to four nodes, so that their moments about `node` are the four given."""
    row[np.uint64(node - 1)] += (3.0 * m2 - m3 - 2.0 * m1) * (1.0 / 6.0)
    row[np.uint64(node)] += m0 - m2 + 0.5 * (m3 - m1)
    row[np.uint64(node + 1)] += m1 + 0.5 * (m2 - m3)
    row[np.uint64(node + 2)] += (m3 - m1) * (1.0 / 6.0)
