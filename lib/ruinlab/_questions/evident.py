"""The ruin probabilities that are 0 or 1 without any computing."""

import math

import numpy as np

from ruinlab._model.checks import Floats
from ruinlab._model.exponent import net_drift, net_jumps
from ruinlab._model.risk_model import RiskModel

FAR_LEVELS = 2.0 ** np.arange(20, 60, 0.37)  # in typical claims; a rule is taken to have settled by then


def evident_answers(model: RiskModel, reserve: Floats, horizon: Floats) -> Floats:
    """0 or 1 where the answer is evident, and NaN elsewhere."""
    value = np.full(reserve.size, np.nan)
    if not callable(model.premium):
        premium, ultimate = model.premium, np.isinf(horizon)
        can_fall = model._has_claims or model._sigma > 0
        if not can_fall and premium >= 0:
            value[:] = 0
        elif not (model._sigma or model._has_income_jumps) and premium < 0:
            drained = reserve + premium * horizon < 0
            value[drained if can_fall else slice(None)] = 1 if can_fall else drained
        elif ultimate.any() and _ruin_is_certain(model):
            value[ultimate] = 1
    elif np.isinf(horizon).any() and _rule_loses_at_high_reserves(model):
        value[np.isinf(horizon)] = 1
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


def _rule_loses_at_high_reserves(model: RiskModel) -> bool:
    """Then the surplus returns to low reserves again and again, and one visit is fatal."""
    if not (model._has_claims or model._sigma):
        return False
    scale = max((peril._law.scale for peril in model._active), default=model._sigma)
    try:
        premiums = model._premium_at(scale * FAR_LEVELS)
    except ValueError:  # a rule may overflow this far out; a fault at levels that matter is raised later
        return False
    outgo, rounding = net_jumps(model)
    if outgo == math.inf:  # interest can outrun an infinite mean, but a bounded premium cannot
        return bool(premiums.max() <= premiums[: premiums.size // 2].max() * (1 + 1e-3))
    return bool(premiums.max() <= outgo + rounding)
