"""Which method answers which question."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ruinlab._model.checks import Floats
from ruinlab._model.estimate import Estimate, Tolerance
from ruinlab._model.risk_model import RiskModel
from ruinlab._solvers import galerkin, inversion, seal
from ruinlab._solvers.simulation import Simulation
from ruinlab._solvers.simulation.effort import DEFAULT_ERROR

Solver = Callable[[RiskModel, Floats, Floats, Tolerance], Estimate]


def choose_solvers(model: RiskModel, reserve: Floats, horizon: Floats) -> list[Solver]:
    """The methods to try, in order, when the horizons are all finite or all infinite."""
    if model._hurst != 0.5:
        return [simulate]  # the surplus has memory, so no equation in z and t holds its ruin probability
    if callable(model.premium) or model._has_income_jumps:
        return [galerkin.solve, simulate]
    if np.isinf(horizon[0]) or model._sigma:
        return [inversion.solve, galerkin.solve, simulate]
    if seal.is_quick_and_exact(model, reserve, horizon):
        return [seal.solve, inversion.solve]
    return [inversion.solve, seal.solve, simulate]


def simulate(model: RiskModel, reserve: Floats, horizon: Floats, tolerance: Tolerance) -> Estimate:
    """Seeded, so that the same question always gets the same answer."""
    return Simulation(rng=0)._solve(model, reserve, horizon, tolerance)


def solve_by_best_method(
    model: RiskModel, reserve: Floats, horizon: Floats, tolerance: Tolerance
) -> Estimate:
    """Give each method the points that the ones before it left inaccurate, and keep the best answers."""
    if not callable(model.premium) and model.premium < 0 and not (model._sigma or model._has_income_jumps):
        # A surplus that only falls is lowest at the horizon, so the outgo may as well be paid at the start.
        model, reserve = replace(model, premium=0.0), reserve + model._constant_premium * horizon
    value, error = np.zeros(reserve.size), np.full(reserve.size, np.inf)
    names = np.full(reserve.size, "", dtype=object)
    for kind in (np.isinf(horizon), np.isfinite(horizon)):
        points = np.flatnonzero(kind)
        solvers = choose_solvers(model, reserve[points], horizon[points]) if points.size else []
        for solve in solvers:
            if solve is simulate and len(solvers) > 1:  # a last resort, for where it would do better
                points = points[(error[points] > DEFAULT_ERROR) & np.isfinite(horizon[points])]
            if points.size == 0:
                break
            found = solve(model, reserve[points], horizon[points], tolerance)
            better = found.error <= error[points]
            value[points[better]], error[points[better]] = found.value[better], found.error[better]
            names[points[better]] = found.method
            points = points[error[points] > tolerance.allowed(value[points])]
    return Estimate(value, error, " and ".join(sorted(set(names) - {""})))
