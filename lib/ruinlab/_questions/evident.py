"""The ruin probabilities that are 0 or 1 without any computing."""

import math

import numpy as np

from ruinlab._model.checks import Floats
from ruinlab._model.exponent import net_drift, net_jumps
from ruinlab._model.risk_model import RiskModel

LEVELS = 2.0 ** np.arange(-10, 60, 1 / 32)  # where a rule is read, in typical claims
SETTLED = 2.0**20  # from here on, a rule is taken to behave as it does for ever


def evident_answers(model: RiskModel, reserve: Floats, horizon: Floats) -> Floats:
    """0 or 1 where the answer is evident, and NaN elsewhere."""
    value = np.full(reserve.size, np.nan)
    if not callable(model.premium):
        premium, ultimate = model.premium, np.isinf(horizon)
        can_fall = model._has_claims or model._sigma > 0
        if not can_fall and premium >= 0:
            value[:] = 0
        elif not (model._sigma or model._has_income_jumps) and premium < 0:
            value[:] = np.nan if can_fall else 0
            value[reserve + premium * horizon < 0] = 1
        elif ultimate.any() and _ruin_is_certain(model):
            value[ultimate] = 1
    elif np.isinf(horizon).any():
        value[np.isinf(horizon) & (reserve <= _highest_doomed_reserve(model))] = 1
    if model._sigma:
        value[reserve == 0] = 1  # noise crosses 0 at once
    value[horizon == 0] = 0
    value[reserve < 0] = 1
    return value


def _ruin_is_certain(model: RiskModel) -> bool:
    """Without a positive drift, the surplus falls below every level in the end (chapter 3)."""
    drift = net_drift(model)
    if math.isnan(drift):
        raise ValueError(
            "claims and income both have infinite means, so the model has no drift to decide ultimate ruin: "
            "ask for a finite horizon instead"
        )
    return drift <= 0


def _highest_doomed_reserve(model: RiskModel) -> float:
    """Up to here a premium rule keeps bringing the surplus back to low reserves, and one visit is fatal."""
    if not (model._has_claims or model._sigma):
        return -math.inf
    scale = max((peril._law.scale for peril in model._active), default=model._sigma)
    try:
        premiums = model._premium_at(scale * LEVELS)
    except ValueError:  # a rule may overflow this far out; a fault at levels that matter is raised later
        return -math.inf
    far, (outgo, rounding) = premiums[LEVELS >= SETTLED], net_jumps(model)
    # Interest can outrun an infinite mean, but a bounded premium cannot.
    if far.max() <= (far[: far.size // 2].max() * (1 + 1e-3) if outgo == math.inf else outgo + rounding):
        return math.inf
    can_leap = model._sigma > 0 or model._has_income_jumps
    return -math.inf if can_leap else scale * LEVELS[premiums <= 0].max(initial=-math.inf)
