"""The adjustment coefficient: the positive root of kappa(r) = 0 (chapter 3)."""

from ruinlab._model.exponent import has_light_tail, lundberg_root, net_drift
from ruinlab._model.risk_model import RiskModel, check_model


def adjustment_coefficient(model: RiskModel) -> float:
    """The rate gamma in Lundberg's inequality, psi(u) <= exp(-gamma u).

    It is the positive root r of ``sum(rate * (E exp(r X) - 1)) + sigma**2 * r**2 / 2 = premium * r``.

    Parameters
    ----------
    model : RiskModel
        An insurer with a constant premium, and Brownian noise or none.

    Returns
    -------
    float
        The coefficient, in the reciprocal of the unit of money.

    Raises
    ------
    ValueError
        If the model has none. The message says why.

    Examples
    --------
    >>> import ruinlab as rl
    >>> from scipy import stats
    >>> model = rl.RiskModel(premium=1.25, perils=[rl.Peril(1, stats.expon())])
    >>> round(rl.adjustment_coefficient(model), 10)
    0.2
    """
    check_model(model)
    if callable(model.premium):
        reason = "its premium is a function of the reserve, and the coefficient needs a number"
    elif model._hurst != 0.5:
        reason = "its noise is fractional, so its ruin probability does not fall exponentially"
    elif not (model._has_claims or model._sigma or model.premium < 0):
        reason = "its surplus never falls, so ruin is impossible"
    elif not has_light_tail(model):
        reason = "its claims are heavy-tailed, so E exp(r X) is infinite for every r > 0"
    elif not net_drift(model) > 0:
        reason = (
            "its premium does not exceed its expected claims (the loading is not positive): ruin is certain"
        )
    elif (root := lundberg_root(model)) is None:
        reason = "E exp(r X) becomes infinite before Lundberg's equation reaches a root"
    else:
        return root
    raise ValueError(f"model has no adjustment coefficient: {reason}. Use ruin_probability instead.")
