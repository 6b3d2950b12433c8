"""Which method answers which question. Each is tried in turn on the points that the last left inaccurate."""

from collections.abc import Callable

import numpy as np

from ruinlab._model.checks import Floats
from ruinlab._model.estimate import Estimate, Tolerance
from ruinlab._model.risk_model import RiskModel
from ruinlab._solvers import inversion, seal

Solver = Callable[[RiskModel, Floats, Floats, Tolerance], Estimate]


def choose_solvers(model: RiskModel, reserve: Floats, horizon: Floats) -> list[Solver]:
    """The horizons are all finite or all infinite."""
    ultimate = np.isinf(horizon[0])
    if model._hurst != 0.5 or callable(model.premium) or model._has_income_jumps:
        return [_simulate]
    if ultimate or model._sigma:
        return [inversion.solve]
    if seal.is_quick_and_exact(model, reserve, horizon):
        return [seal.solve, inversion.solve]
    return [inversion.solve, seal.solve]


def _simulate(model: RiskModel, reserve: Floats, horizon: Floats, tolerance: Tolerance) -> Estimate:
    from ruinlab._solvers.simulation import Simulation
    return Simulation(rng=0)._solve(model, reserve, horizon, tolerance)


def solve_by_best_method(model: RiskModel, reserve: Floats, horizon: Floats, tolerance: Tolerance) -> Estimate:
    value, error = np.zeros(reserve.size), np.full(reserve.size, np.inf)
    names = np.full(reserve.size, "", dtype=object)
    for kind in (np.isinf(horizon), np.isfinite(horizon)):
        points = np.flatnonzero(kind)
        for solve in choose_solvers(model, reserve[points], horizon[points]) if points.size else []:
            found = solve(model, reserve[points], horizon[points], tolerance)
            better = found.error <= error[points]
            value[points[better]], error[points[better]] = found.value[better], found.error[better]
            names[points[better]] = found.method
            points = points[error[points] > tolerance.allowed(value[points])]
            if points.size == 0:
                break
    return Estimate(value, error, " and ".join(sorted(set(names) - {""})))
