"""The drift of a surplus with a constant premium, and kappa(r) = log E exp(-r (U_1 - u)) (chapter 3)."""

import math
from functools import lru_cache

import mpmath
import numpy as np
from scipy.optimize import brentq

from ruinlab._model.far_tail import decay_rate, mean_excess
from ruinlab._model.jumps import JumpMeasure, jump_measure
from ruinlab._model.panels import Panels
from ruinlab._model.risk_model import RiskModel
from ruinlab._model.severity import Density
from ruinlab._model.sums import EPSILON

LARGEST_EXPONENT = 690.0  # exp overflows just above 700
DEEPEST_TAIL = 1e-270  # exp(r x) magnifies the tail, so it is followed almost to underflow
SMOOTH_BEYOND = 1e-6  # past this quantile a density has no features left that a coarse rule would miss
ROUNDING = 16 * EPSILON


def jump_mean(model: RiskModel, sign: int = 1, above: float = 0.0) -> tuple[float, float]:
    """The expected total, in a unit of time, of the parts of jumps beyond `above`; and its error."""
    total = error = 0.0
    for peril in model._active:
        law = peril._law
        end = max(sign * edge for edge in law.support)
        if end <= above:
            continue
        if isinstance(law, Density):
            level = end if end < math.inf else _smooth_level(law, sign, above)
            near = jump_measure(RiskModel(0.0, [peril]), sign, level)
            total += float(near.integral_above(above))
            error += near.noise * max(near.largest - above, 0.0)
            far = mean_excess(law, sign, level) if end == math.inf else (0.0, 0.0)
        else:
            far = mean_excess(law, sign, above)
        total, error = total + peril.rate * far[0], error + peril.rate * far[1]
    return total, error + ROUNDING * total if total < math.inf else 0.0


def _smooth_level(law: Density, sign: int, least: float) -> float:
    levels = law.scale * 2.0 ** np.arange(1, 100)
    tails = law.sf(levels) if sign > 0 else law.cdf(-levels)
    rare = levels[~(tails > SMOOTH_BEYOND)]
    return max(least, float(rare[0] if rare.size else levels[-1]))


@lru_cache(maxsize=16)
def net_jumps(model: RiskModel) -> tuple[float, float]:
    """Expected claims less expected income jumps in a unit of time (NaN if both are infinite); its error."""
    (claims, claims_error), (income, income_error) = jump_mean(model, 1), jump_mean(model, -1)
    return claims - income, claims_error + income_error


def net_drift(model: RiskModel) -> float:
    """The expected gain in a unit of time. It is 0 when its sign is lost in rounding."""
    outgo, _ = net_jumps(model)
    drift = model._constant_premium - outgo
    return 0.0 if math.isfinite(drift) and abs(drift) <= 4 * ROUNDING * abs(outgo) else drift


@lru_cache(maxsize=16)
def _slowest_decay(model: RiskModel) -> float:
    return min((decay_rate(peril._law) for peril in model._active), default=math.inf)


@lru_cache(maxsize=16)
def _deep_tables(model: RiskModel) -> tuple[float, JumpMeasure, JumpMeasure]:
    far = 1e40 * max((peril._law.scale for peril in model._active), default=1.0)
    return _slowest_decay(model), jump_measure(model, 1, far, DEEPEST_TAIL), jump_measure(model, -1, far)


def _cumulant_over_r(model: RiskModel, r: float) -> float:
    decay, claims, income = _deep_tables(model)
    if r >= decay:
        return math.inf
    if r * claims.largest > LARGEST_EXPONENT:
        # Only a tail that has died long before can leave the answer finite.
        reach = LARGEST_EXPONENT / r
        if claims.tail(reach) > DEEPEST_TAIL * claims.rate:
            return math.inf
        claims = jump_measure(model, 1, reach, DEEPEST_TAIL)
    total = claims.laplace(-r).real - income.laplace(r).real
    if claims.panels:
        total += _past_the_table(claims.panels, decay, r)
    return float(total) + model._sigma**2 * r / 2 - model._constant_premium


def _past_the_table(panels: Panels, decay: float, r: float) -> float:
    """The integral of exp(r x) T(x) from the table's end, continuing T as a power times an exponential."""
    end = panels.edges[-1] * (1 - 1e-15)
    before, last = panels(end * np.array([0.9, 1.0]))
    if (decay - r) * end > 100 or not 0 < last < before:
        return 0.0
    power = (math.log(before / last) - 0.1 * decay * end) / -math.log(0.9)
    return last * math.exp(r * end) * end * float(mpmath.hyperu(1, 2 - power, (decay - r) * end))


def has_light_tail(model: RiskModel) -> bool:
    return _slowest_decay(model) > 0


def lundberg_root(model: RiskModel) -> float | None:
    """The positive root of kappa, if any, for light tails, a positive drift and a surplus that can fall."""
    low, high = 0.0, 1 / min((peril._law.scale for peril in model._active), default=1.0)
    while (excess := _cumulant_over_r(model, high)) < 0:
        low, high = high, 2 * high
    while excess == math.inf:
        middle = (low + high) / 2
        if high - low < 1e-12 * high:
            return None
        at_middle = _cumulant_over_r(model, middle)
        low, high, excess = (middle, high, excess) if at_middle < 0 else (low, middle, at_middle)
    return float(brentq(lambda r: _cumulant_over_r(model, r), low, high, xtol=1e-300, rtol=1e-15))
