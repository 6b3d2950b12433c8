"""The least reserve that holds the probability of ruin down to a target (chapter 15)."""

import math
import warnings
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ruinlab._model.checks import Floats
from ruinlab._model.estimate import AccuracyWarning, Estimate, Tolerance
from ruinlab._model.risk_model import RiskModel, check_model
from ruinlab._model.severity import Atoms
from ruinlab._questions.ruin import answer_questions, broadcast_questions, in_shape
from ruinlab._solvers.simulation import Simulation

ROUGH_RTOL, FINE_RTOL = 1e-3, 1e-6  # of the ruin probabilities: to find the capital, and to pin it down
KINKED_RTOL = 1e-4  # the finest asked for where atoms put kinks in psi, beside which each digit is costly
NARROW_ENOUGH, WORTH_A_WARNING = 1e-7, 1e-3  # errors, relative to the capital
SMALLEST_PROBABILITY = 1e-25  # the solvers ignore claims rarer than about 1e-40
MOST_TARGETS = 10_000
MOST_ROUNDS = 40
SEARCH_STEP, HIGHEST_RESERVE = 3.0, 1e60  # the latter in typical claims
PROBES = np.array([-1e-1, -1e-2, -1e-3, -1e-5, 0, 1e-5, 1e-3, 1e-2, 1e-1])  # around a guess, in brackets


def required_capital(model: RiskModel, probability: ArrayLike, horizon: ArrayLike = math.inf) -> Estimate:
    """The least reserve whose probability of ruin by the horizon is at most `probability`.

    Parameters
    ----------
    model : RiskModel
        The insurer.
    probability : float or array of float
        The target, such as 0.005 for a 99.5% standard.
    horizon : float or array of float
        The default is for ever. It broadcasts against `probability`.

    Returns
    -------
    Estimate
        The capital, which is 0 if premiums alone meet the target. Its error is in money, and includes
        that of the ruin probabilities behind it.

    Raises
    ------
    ValueError
        If no reserve is enough, as when ruin is certain.

    Warns
    -----
    AccuracyWarning
        If a deterministic method cannot find the capital to 0.1%.

    Examples
    --------
    >>> import ruinlab as rl
    >>> from scipy import stats
    >>> model = rl.RiskModel(premium=1.25, perils=[rl.Peril(1, stats.expon())])
    >>> round(rl.required_capital(model, 0.005).value, 3)
    25.376
    """
    check_model(model)
    targets, horizons = broadcast_questions("probability", probability, horizon)
    if ((targets < SMALLEST_PROBABILITY) | (targets > 1)).any():
        raise ValueError(
            f"probability must lie between {SMALLEST_PROBABILITY:g} and 1, such as 0.005 for 0.5%"
        )
    if targets.size > MOST_TARGETS:
        raise ValueError(
            f"probability by horizon has {targets.size:,} points, and the limit is {MOST_TARGETS:,}"
        )
    found = [_capital(model, target, time) for target, time in zip(targets.flat, horizons.flat, strict=True)]
    value, error = np.array([each.value for each in found]), np.array([each.error for each in found])
    method = " and ".join(sorted({name for each in found for name in each.method.split(" and ")})) or "exact"
    if "simulation" not in method and (error > WORTH_A_WARNING * value).any():
        warnings.warn(
            f"{method} missed an accuracy of {WORTH_A_WARNING:.1%}. The result carries its true error.",
            AccuracyWarning,
            stacklevel=2,
        )
    return in_shape(Estimate(value, error, method), targets.shape)


def _capital(model: RiskModel, target: float, horizon: float) -> Estimate:
    if target == 1 or horizon == 0:
        return Estimate(0.0, 0.0, "exact")
    if model._hurst != 0.5 and not callable(model.premium):
        return Estimate(*Simulation(rng=0)._least_reserves(model, horizon, target), "simulation")

    kinked = horizon < math.inf and any(isinstance(peril._law, Atoms) for peril in model._active)

    def ruin(reserves: Floats, rtol: float) -> Estimate:
        rtol = max(rtol, KINKED_RTOL * kinked)
        tolerance = Tolerance(rtol, rtol * target / 10)
        return answer_questions(model, reserves, np.full(reserves.size, horizon), None, tolerance)

    scale = max((peril._law.scale for peril in model._active), default=model._sigma or 1.0)
    bracket = _Bracket(ruin, target)
    bracket.search_upwards(scale)
    return bracket.narrow()


class _Bracket:
    """Reserves tried so far. `low` is surely too little, and `high` is surely enough."""

    def __init__(self, ruin: Callable[[Floats, float], Estimate], target: float) -> None:
        self._ruin, self._target = ruin, target
        self._tried: dict[float, float] = {}
        self.low, self.high, self.method = 0.0, math.inf, "exact"

    def _try(self, reserves: Floats, rtol: float) -> Estimate:
        found = self._ruin(reserves, rtol)
        self._tried.update(zip(reserves.tolist(), found.value.tolist(), strict=True))
        self.low = reserves[found.value - found.error > self._target].max(initial=self.low)
        self.high = reserves[found.value + found.error <= self._target].min(initial=self.high)
        if self.low > self.high:  # one simulated interval in twenty misses, so the ends can cross
            self.low, self.high = self.high, self.low
        self.method = found.method
        return found

    def search_upwards(self, scale: float) -> None:
        reserves = np.append(0.0, scale * SEARCH_STEP ** np.arange(4))
        while True:
            found = self._try(reserves, ROUGH_RTOL)
            if self.high < math.inf:
                return
            if found.value[-1] < self._target < found.error[-1]:
                raise ValueError(
                    f"probability {self._target:g} is below what {found.method} resolves for this model "
                    f"({found.error[-1]:.1g}): ask for a larger one"
                )
            if reserves[-1] > HIGHEST_RESERVE * scale:
                raise ValueError(
                    f"no reserve brings ruin down to probability {self._target:g}: it is still "
                    f"{found.value[-1]:.3g} at {reserves[-1]:.1g}. Raise the premium or shorten the horizon"
                )
            reserves = reserves[-1] * SEARCH_STEP ** np.arange(1, 4)

    def _guess(self) -> float:
        """Interpolate the logarithm of the ruin probability between the neighbours of the target."""
        inside = sorted(item for item in self._tried.items() if self.low <= item[0] <= self.high)
        after = next((i for i, (_, value) in enumerate(inside) if value <= self._target), 0)
        if after == 0:
            return (self.low + self.high) / 2
        (left, above), (right, below) = inside[after - 1 : after + 1]
        if below == 0:
            return (left + right) / 2
        return left + (right - left) * math.log(above / self._target) / math.log(above / below)

    def narrow(self) -> Estimate:
        for _ in range(MOST_ROUNDS):
            width = self.high - self.low
            if width <= NARROW_ENOUGH * self.high:
                break
            probes = np.append(self._guess() + width * PROBES, self.low + width * np.array([0.2, 0.5, 0.8]))
            found = self._try(np.unique(probes[(probes > self.low) & (probes < self.high)]), FINE_RTOL)
            unclear = np.abs(found.value - self._target) <= found.error
            if (
                unclear.sum() > 3 and self.high - self.low > width / 4
            ):  # the solver's error now sets the width
                break
        # Where psi jumps across the target, only the upper end is enough.
        jumps = self._tried[self.high] < self._target * (1 - ROUGH_RTOL) and "simulation" not in self.method
        value = self.high if jumps or self.high == 0 else self._guess()
        return Estimate(value, max(value - self.low, self.high - value), self.method)
