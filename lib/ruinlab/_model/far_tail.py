"""What lies beyond any table of a severity: the rest of its mean, and how fast its tail dies."""

import math

import numpy as np

from ruinlab._model.panels import NODES, WEIGHTS
from ruinlab._model.severity import Atoms, Density, Severity

FAR_DOUBLINGS = 160  # by 2^160 times a typical size, a power tail is a geometric series to rounding
LEAST_DECAY = 1e-7  # a tail whose doublings shrink more slowly than this has an infinite mean


def mean_excess(law: Severity, sign: int, level: float) -> tuple[float, float]:
    """E[(sign X - level)+] and its error. A density must be smooth beyond `level`."""
    if isinstance(law, Atoms):
        if sign > 0 and not math.isfinite(law.moment(1)):
            return math.inf, 0.0
        return float(law.masses @ np.maximum(sign * law.values - level, 0)), 0.0
    # The density is used since many of SciPy's survival functions are 1 - cdf, which is 0 this far out.
    steps = np.arange(FAR_DOUBLINGS)[:, None] + (NODES + 1) / 2
    x = level * 2.0**steps
    with np.errstate(over="ignore"):
        integrand = np.nan_to_num((x - level) * law.pdf(sign * x) * x, posinf=0.0)
    pieces = integrand @ WEIGHTS * math.log(2) / 2
    if pieces[-1] == 0:
        return float(pieces.sum()), 0.0
    ratios = pieces[-2:] / pieces[-3:-1]
    if ratios[-1] > 1 - LEAST_DECAY:
        return math.inf, 0.0
    rests = pieces[-1] * ratios / (1 - ratios)
    return float(pieces.sum() + rests[-1]), float(abs(rests[1] - rests[0]) / (1 - ratios[-1]))


def decay_rate(law: Severity) -> float:
    """The r up to which E exp(r X) is finite: 0 for a heavy tail, inf for a bounded one."""
    if isinstance(law, Atoms):
        if law.lumped_beyond == math.inf:
            return math.inf
        picks = (law.values.size - 2) // np.array([4, 2, 1])
        return _limiting_slope(law.values[picks], np.log(law.masses[picks]))
    return _decay_rate_of_density(law) if law.support[1] == math.inf else math.inf


def _decay_rate_of_density(law: Density) -> float:
    x = law.scale * 2.0 ** np.arange(-2, 30)
    logs = law.logpdf(x)
    usable = np.isfinite(logs)
    return _limiting_slope(x[usable][-3:], logs[usable][-3:]) if usable.sum() >= 3 else math.inf


def _limiting_slope(x: np.ndarray, logs: np.ndarray) -> float:
    earlier, later = -np.diff(logs) / np.diff(x)
    # A power times an exponential still flattens a little, by about 1 / |log density|.
    flattening = min(0.25, 10 / abs(logs[-1])) + 1e-7
    return 0.0 if later < earlier * (1 - flattening) else float(later)
