"""The exponential change of measure that makes rare ruin common (chapter 4).

Under the tilt r, jumps of size x arrive exp(r x) times as often and Brownian noise gains the drift
r sigma^2. A path ruined at time tau with the loss L then counts with the weight

    exp(-r L + kappa(r) tau),    kappa(r) = log E exp(r L_1).

A general severity has no tilted sampler. So we cut it into narrow cells of known probability and
tilt each by exp(r s), where the score s is the middle of the cell. Within a cell the sizes keep their
own law. With scores in place of sizes the weight is exact however wide the cells are.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from ruinlab._model.checks import Floats
from ruinlab._model.severity import Atoms
from ruinlab._solvers.simulation.dynamics import Dynamics, Indices, PlainSource

# Cells end at these probabilities of being exceeded: closely spaced in the body, down to 1e-300.
TAIL_LEVELS = expit(-np.sinh(np.linspace(np.arcsinh(-25), np.arcsinh(690), 1024)))
SHARING_COST = 0.7  # questions share a tilt if it at most doubles the largest weight of each


@dataclass(frozen=True)
class Cells:
    """One peril, cut into cells."""

    source: PlainSource
    edges: Floats
    scores: Floats
    masses: Floats
    complete: bool  # False if the law cannot give the quantiles of its far tail

    def draw_within(self, rng: np.random.Generator, cells: Indices) -> Floats:
        law = self.source.law
        if isinstance(law, Atoms):
            return self.scores[cells]
        at_least = np.cumsum(self.masses[::-1])[::-1]
        sizes = law.isf(at_least[cells] - self.masses[cells] * rng.random(cells.size))
        return np.where(np.isfinite(sizes), sizes, self.scores[cells])


def cut(source: PlainSource) -> Cells:
    law = source.law
    if isinstance(law, Atoms):
        return Cells(source, law.values[:-1], law.values, law.masses, True)
    edges = law.isf(TAIL_LEVELS)
    usable = np.isfinite(edges)
    usable[1:] &= edges[1:] > np.maximum.accumulate(np.where(usable, edges, -np.inf))[:-1]
    edges, levels = edges[usable], TAIL_LEVELS[usable]
    scores = np.concatenate([edges[:1], edges[:-1] / 2 + edges[1:] / 2, edges[-1:]])
    masses = -np.diff(levels, prepend=1, append=0)
    return Cells(source, edges, scores, masses, bool(usable[-1] or np.isfinite(law.support[1])))


@dataclass(frozen=True)
class TiltedSource:
    """The peril's own jumps, with income thinned, and the extra claims that the tilt adds.

    Only the extra claims need the quantile function, which for many laws is slow.
    """

    cells: Cells
    r: float
    extra: Floats  # the rate of extra claims in each cell

    @property
    def rate(self) -> float:
        return self.cells.source.rate + float(self.extra.sum())

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        cells, jumps = self.cells, np.empty((2, count))
        own = rng.random(count) * self.rate <= cells.source.rate
        if own.any():
            sizes = cells.source.draw(rng, int(own.sum()))[0]
            scores = cells.scores[np.searchsorted(cells.edges, sizes)]
            kept = rng.standard_exponential(sizes.size) >= -self.r * scores if cells.scores[0] < 0 else 1
            jumps[0, own], jumps[1, own] = sizes * kept, scores * kept
        if not own.all():
            chosen = rng.choice(self.extra.size, count - int(own.sum()), p=self.extra / self.extra.sum())
            jumps[0, ~own], jumps[1, ~own] = cells.draw_within(rng, chosen), cells.scores[chosen]
        return jumps


class Tilts:
    """The tilts of one model with a constant premium."""

    def __init__(self, dynamics: Dynamics) -> None:
        self.dynamics = dynamics
        self.perils = [cut(source) for source in dynamics.sources if isinstance(source, PlainSource)]
        self.scores = np.concatenate([[], *(cells.scores for cells in self.perils)])
        self.rates = np.concatenate([[], *(cells.source.rate * cells.masses for cells in self.perils)])
        self.can_lose = dynamics.sigma > 0 or dynamics.premium < 0 or bool((self.scores > 0).any())
        self.root = _least(lambda r: self.kappa(r) > 0)

    def kappa(self, r: float) -> float:
        with np.errstate(over="ignore", invalid="ignore"):
            jumps = np.sum(self.rates * np.expm1(r * self.scores))
            return float(r * (r * self.dynamics.sigma**2 / 2 - self.dynamics.premium) + jumps)

    def drift(self, r: float) -> float:
        """kappa'(r), the mean growth of the loss under the tilt."""
        with np.errstate(over="ignore", invalid="ignore"):
            jumps = np.sum(self.rates * self.scores * np.exp(r * self.scores))
            return float(r * self.dynamics.sigma**2 - self.dynamics.premium + jumps)

    def climb(self, r: float, reserve: Floats) -> Floats:
        """Roughly the time that a tilted path takes to lose more than `reserve`."""
        drift = self.drift(r)
        if not 0 < drift < np.inf:
            return np.full(reserve.shape, np.inf)
        rates = self.rates * np.exp(r * self.scores)
        overshoot = (rates @ np.maximum(self.scores, 0)) / rates.sum() if rates.any() else 1 / r
        return (reserve + overshoot) / drift

    def leans_on_unknown_tail(self, r: float) -> bool:
        """Whether the tilt would often ask for sizes beyond the last quantile that a law can give."""
        return any(
            r * c.scores[-1] + np.log(c.masses[-1]) > np.log(1e-6) for c in self.perils if not c.complete
        )

    def apply(self, r: float) -> Dynamics:
        sources = tuple(
            TiltedSource(
                cells, r, cells.source.rate * cells.masses * np.expm1(r * np.maximum(cells.scores, 0))
            )
            for cells in self.perils
        )
        return replace(
            self.dynamics, premium=self.dynamics.premium - r * self.dynamics.sigma**2, sources=sources
        )

    def candidates(self, reserve: Floats, horizon: Floats) -> tuple[Floats, Floats]:
        """Tilts from the adjustment coefficient to the one that reaches every reserve in time; and kappa."""
        pace = float((reserve / horizon).max())
        top = _least(lambda r: self.drift(r) > pace or self.leans_on_unknown_tail(r))
        shares = np.union1d(np.linspace(0, 1, 129), np.geomspace(1e-6, 1, 128))
        tilts = np.unique(min(self.root, top) + max(top - self.root, 0) * shares)
        return tilts, np.array([self.kappa(r) for r in tilts])


def log_bound(r: float, kappa: float, reserve: Floats, horizon: Floats) -> Floats:
    """The logarithm of the largest weight, which also bounds the probability of ruin."""
    return -r * reserve + max(kappa, 0) * np.where(np.isfinite(horizon), horizon, 0)


def share_tilts(
    tilts: Floats, kappas: Floats, reserve: Floats, horizon: Floats, best: Floats
) -> Iterator[tuple[float, Indices]]:
    """Cover the questions, whose least log bounds are `best`, with a few tilts."""
    waiting = np.arange(reserve.size)
    while waiting.size:
        first = waiting[np.argmin(best[waiting])]
        pick = np.argmin(-tilts * reserve[first] + np.maximum(kappas, 0) * horizon[first])
        served = log_bound(tilts[pick], kappas[pick], reserve[waiting], horizon[waiting]) <= (
            best[waiting] + SHARING_COST
        )
        served |= waiting == first
        yield float(tilts[pick]), waiting[served]
        waiting = waiting[~served]


def _least(holds: Callable[[float], bool]) -> float:
    """The point just below which a rising condition on r > 0 starts to hold, in any units."""
    low, high = 1e-100, 1e100
    for _ in range(56):
        middle = float(np.sqrt(low * high))
        low, high = (low, middle) if holds(middle) else (middle, high)
    return low
