"""Moments of a severity, with those that do not exist found from the tails of its density.

SciPy cannot be taken at its word here: some of its formulas go on returning numbers, even negative
variances, where the integral diverges.
"""

import math

import numpy as np

from ruinlab._model.severity import Density, Severity

FAR_SIZES = np.array([1e40, 1e50, 1e60])  # in typical sizes
SLOPE_ROUNDING = 1e-9
STRAIGHT = 1e-3  # a tail whose slope on logarithmic axes grows by less than this is a power


def moment(law: Severity, order: int) -> float:
    """E[X^order]: infinite if one tail diverges, and NaN if two diverge with opposite signs."""
    if isinstance(law, Density):
        divergent = [side**order * math.inf for side in (-1, 1) if _diverges(law, side, order)]
        if divergent:
            return sum(divergent)
    return law.moment(order)


def _diverges(law: Density, side: int, order: int) -> bool:
    if side * law.support[side > 0] < math.inf:
        return False
    logs = law.logpdf(side * law.scale * FAR_SIZES)
    if not np.isfinite(logs).all():
        return False
    nearer, further = -np.diff(logs) / np.diff(np.log(FAR_SIZES))
    return bool(further <= order + 1 + SLOPE_ROUNDING and further < nearer + STRAIGHT)
