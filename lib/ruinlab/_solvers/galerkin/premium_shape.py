"""Where a premium rule jumps or bends, and how high it can carry the surplus."""

import math
from typing import NamedTuple

import numpy as np

from ruinlab._model.checks import Floats
from ruinlab._model.panels import fit_panels
from ruinlab._model.risk_model import RiskModel

PIECES_PER_DOUBLING = 8  # with 16 nodes each, the rule is first read at levels under 1% apart
NARROW = 1e-5  # halving goes this far, relative to z, only beside a jump or a corner
BREAK_DIGITS = 12  # a break is found to about 13 digits; rounding recovers a threshold such as 5
CLIMB_STEPS = 32  # for each doubling of the reserve
HIGHEST_DOUBLING = 100
EXPLOSIVE = 1e-3  # a doubling in this share of the time so far: stop before the rule overflows


class PremiumShape(NamedTuple):
    """a(z) is a polynomial, to rounding, between the `pieces`; it is not smooth at the `breaks`."""

    pieces: Floats
    breaks: Floats


def premium_shape(model: RiskModel, scale: float, top: float) -> PremiumShape:
    if not callable(model.premium):
        return PremiumShape(np.empty(0), np.empty(0))
    low = min(scale, top) / 16
    edges = np.append(0.0, np.geomspace(low, top, 2 + int(PIECES_PER_DOUBLING * math.log2(top / low))))
    typical = np.abs(model._premium_at(edges[: 8 * PIECES_PER_DOUBLING])).max() or 1.0
    pieces = fit_panels(lambda z: model._premium_at(z) / typical, edges, scale).edges
    widths = np.diff(pieces)
    narrow = np.flatnonzero(widths < NARROW * pieces[1:])
    runs = np.split(narrow, np.flatnonzero(np.diff(narrow) > 1) + 1) if narrow.size else []
    narrowest = [run[np.argmin(widths[run])] for run in runs]
    return PremiumShape(pieces, np.array([float(f"{pieces[i + 1]:.{BREAK_DIGITS}g}") for i in narrowest]))


def highest_reachable(model: RiskModel, start: float, horizon: float, scale: float) -> float:
    """A level that premiums alone cannot lift the surplus past by `horizon`; inf if there is none."""
    level, time = start, 0.0
    for _ in range(HIGHEST_DOUBLING):
        step, before = max(level, scale) / CLIMB_STEPS, time
        for _ in range(CLIMB_STEPS):  # step by step, so that the rule is not read where it never applies
            speed = float(model._premium_at(level + step * np.linspace(0, 1, 5)).max())
            level += step
            time += step / speed if speed > 0 else math.inf
            if time >= horizon:
                return level
        if time - before < EXPLOSIVE * time:
            break
    return math.inf
