"""The probability of ruin: check the question, then hand it to a method."""

import math
import warnings
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from ruinlab._model.checks import Floats, real_array, real_number
from ruinlab._model.estimate import AccuracyWarning, Estimate, Tolerance
from ruinlab._model.risk_model import RiskModel, check_model
from ruinlab._questions.choice import solve_by_best_method
from ruinlab._questions.evident import evident_answers
from ruinlab._solvers.simulation import Simulation

LARGEST = 1e100  # the solvers square such numbers and their reciprocals
MOST_QUESTIONS = 10**6  # pairs of a reserve and a horizon in one call


class Method(Protocol):
    def _solve(
        self, model: RiskModel, reserve: Floats, horizon: Floats, tolerance: Tolerance
    ) -> Estimate: ...


def ruin_probability(
    model: RiskModel,
    reserve: ArrayLike,
    horizon: ArrayLike = math.inf,
    *,
    method: Method | None = None,
    rtol: float = 1e-6,
    atol: float = 1e-12,
) -> Estimate:
    """The probability that the surplus falls below 0 by the horizon.

    Parameters
    ----------
    model : RiskModel
        The insurer.
    reserve : float or array of float
        The surplus at time 0. A negative reserve is ruin already.
    horizon : float or array of float
        How long the surplus is watched, in the time unit of the rates. The default is for ever.
        It broadcasts against `reserve` as in NumPy.
    method : Collocation or Simulation, optional
        By default the library chooses, and simulates only where no deterministic method applies.
    rtol, atol : float
        A deterministic method works until its error is at most ``atol + rtol * value``. Set ``atol=0`` for
        relative accuracy in a very small probability.

    Returns
    -------
    Estimate
        Floats if `reserve` and `horizon` are both numbers, and arrays otherwise.

    Raises
    ------
    ValueError
        If an argument is out of range, the request is too large, or no method can answer it.

    Warns
    -----
    AccuracyWarning
        If the accuracy is missed. The best value is still returned, with its true error.

    Examples
    --------
    >>> import ruinlab as rl
    >>> from scipy import stats
    >>> model = rl.RiskModel(premium=1.1, perils=[rl.Peril(1, stats.expon())])
    >>> rl.ruin_probability(model, reserve=[0, 5], horizon=10).value.round(6)
    array([0.785427, 0.190567])
    """
    check_model(model)
    if method is not None and (isinstance(method, type) or not hasattr(method, "_solve")):
        raise TypeError(f"method must be None, Collocation(...) or Simulation(...), not {method!r}")
    tolerance = Tolerance(real_number("rtol", rtol, least=0), real_number("atol", atol, least=0))
    if not any(tolerance):
        raise ValueError("rtol and atol are both 0: at least one must be positive")
    reserves, horizons = broadcast_questions("reserve", reserve, horizon)
    answer = answer_questions(model, reserves.ravel(), horizons.ravel(), method, tolerance)
    if model._hurst == 0.5 and not isinstance(method, Simulation):  # a simulation sets its own accuracy
        _warn_if_inaccurate(answer, tolerance.allowed(answer.value))
    return in_shape(answer, reserves.shape)


def broadcast_questions(name: str, values: ArrayLike, horizon: ArrayLike) -> tuple[Floats, Floats]:
    """Check `values` and `horizon`, and give them one shape."""
    for label, argument in ((name, values), ("horizon", horizon)):
        _check_count(label, len(argument) if isinstance(argument, range) else getattr(argument, "size", 0))
    first, second = real_array(name, values), real_array("horizon", horizon, least=0, infinite=True)
    timed = second[np.isfinite(second) & (second > 0)]
    if (first > LARGEST).any() or ((timed > LARGEST) | (timed < 1 / LARGEST)).any():
        raise ValueError(
            f"{name} and horizon are limited to {LARGEST:g}, and a horizon other than 0 to at least "
            f"{1 / LARGEST:g}: change the units, or pass horizon=math.inf for ultimate ruin"
        )
    try:
        shape = np.broadcast_shapes(first.shape, second.shape)
    except ValueError:
        raise ValueError(
            f"{name} of shape {first.shape} and horizon of shape {second.shape} do not broadcast: "
            f"for every pair, pass {name}[:, None]"
        ) from None
    _check_count(f"{name} by horizon", math.prod(shape))
    return np.broadcast_to(first, shape), np.broadcast_to(second, shape)


def _check_count(label: str, count: int) -> None:
    if count > MOST_QUESTIONS:
        raise ValueError(f"{label} has {count:,} points, and the limit is {MOST_QUESTIONS:,}: ask in parts")


def answer_questions(
    model: RiskModel, reserve: Floats, horizon: Floats, method: Method | None, tolerance: Tolerance
) -> Estimate:
    """Flat arrays of ruin probabilities, with no warning about their accuracy."""
    value, error, name = evident_answers(model, reserve, horizon), np.zeros(reserve.size), "exact"
    rest = np.isnan(value)
    if rest.any():
        solve = method._solve if method is not None else solve_by_best_method
        found = solve(model, reserve[rest], horizon[rest], tolerance)
        value[rest] = np.clip(np.nan_to_num(found.value, nan=0.5), 0, 1)
        bound = np.where(np.isfinite(found.value), found.error, np.inf)
        error[rest], name = np.fmin(bound, np.maximum(value[rest], 1 - value[rest])), found.method
    return Estimate(value, error, name)


def _warn_if_inaccurate(answer: Estimate, allowed: Floats) -> None:
    missed = np.flatnonzero(answer.error > allowed)
    if missed.size:
        worst = missed[np.argmax(answer.error[missed] / (allowed[missed] + 1e-300))]
        where = f" at {missed.size} of {answer.value.size} points" if answer.value.size > 1 else ""
        warnings.warn(
            f"{answer.method} missed the accuracy asked for{where}: the value {answer.value[worst]:.6g} has "
            f"an error of up to {answer.error[worst]:.1e}, where {allowed[worst]:.1e} was allowed. "
            "The result carries this error.",
            AccuracyWarning,
            stacklevel=3,
        )


def in_shape(answer: Estimate, shape: tuple[int, ...]) -> Estimate:
    if shape == ():
        return Estimate(float(answer.value[0]), float(answer.error[0]), answer.method)
    return Estimate(answer.value.reshape(shape), answer.error.reshape(shape), answer.method)
