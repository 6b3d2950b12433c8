"""The size of a claim: a law with a density, or a list of atoms. Negative sizes are income."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ruinlab._model.checks import Floats

FAR_SIZES = np.array([1e40, 1e50, 1e60])  # in typical sizes
SLOPE_ROUNDING = 1e-9
STRAIGHT = 1e-3  # a tail whose slope on logarithmic axes grows by less than this is a power


@dataclass(frozen=True, eq=False)
class Atoms:
    """Increasing `values` with positive `masses` that sum to 1.

    A discrete law with too many atoms to list has the rest lumped into one outer atom. Then `lumped_beyond`
    says how far the list is exact, and `true_moments` holds the first two moments of the whole law.
    """

    values: Floats
    masses: Floats
    lumped_beyond: float = math.inf
    true_moments: tuple[float, float] | None = None

    @property
    def support(self) -> tuple[float, float]:
        return float(self.values[0]), float(self.values[-1])

    @cached_property
    def scale(self) -> float:
        """A typical size: the median of the absolute sizes other than 0."""
        order = np.argsort(np.abs(self.values))
        sizes = np.abs(self.values[order])
        weight = np.cumsum(self.masses[order] * (sizes > 0))
        return float(sizes[np.searchsorted(weight, weight[-1] / 2)]) or 1.0

    @cached_property
    def _mass_below(self) -> Floats:
        return np.append(0.0, np.cumsum(self.masses))

    def moment(self, order: int) -> float:
        if self.true_moments:
            return self.true_moments[order - 1]
        return float(self.masses @ self.values**order)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        return self.values[np.searchsorted(self._mass_below[1:-1], rng.random(size), side="right")]


@dataclass(frozen=True, eq=False)
class Density:
    """A continuous SciPy law, of the frozen kind or the newer one, behind one set of names."""

    distribution: Any

    @property
    def _is_frozen_kind(self) -> bool:
        return hasattr(self.distribution, "rvs")

    def _call(self, frozen_name: str, newer_name: str, x: ArrayLike) -> Floats:
        function = getattr(self.distribution, frozen_name if self._is_frozen_kind else newer_name)
        with np.errstate(all="ignore"):  # far tails overflow on the way to a correct 0
            return np.asarray(function(np.asarray(x, dtype=float)), dtype=float)

    def pdf(self, x: ArrayLike) -> Floats:
        return self._call("pdf", "pdf", x)

    def logpdf(self, x: ArrayLike) -> Floats:
        return self._call("logpdf", "logpdf", x)

    def cdf(self, x: ArrayLike) -> Floats:
        return self._call("cdf", "cdf", x)

    def sf(self, x: ArrayLike) -> Floats:
        return self._call("sf", "ccdf", x)

    def ppf(self, probability: ArrayLike) -> Floats:
        return self._call("ppf", "icdf", probability)

    def isf(self, probability: ArrayLike) -> Floats:
        return self._call("isf", "iccdf", probability)

    @cached_property
    def support(self) -> tuple[float, float]:
        low, high = self.distribution.support()
        return float(low), float(high)

    @cached_property
    def scale(self) -> float:
        """A typical size: the larger of the absolute quartiles."""
        return float(np.abs(self.ppf([0.25, 0.75])).max())

    def moment(self, order: int) -> float:
        """E[X^order]: infinite if one tail diverges, and NaN if two diverge with opposite signs.

        Some of SciPy's formulas go on returning numbers, even negative variances, where the integral
        diverges, so the tails of the density decide whether it does.
        """
        divergent = [side**order * math.inf for side in (-1, 1) if self._diverges(side, order)]
        return sum(divergent) if divergent else scipy_moments(self.distribution)[order - 1]

    def _diverges(self, side: int, order: int) -> bool:
        if side * self.support[side > 0] < math.inf:
            return False
        logs = self.logpdf(side * self.scale * FAR_SIZES)
        if not np.isfinite(logs).all():
            return False
        nearer, further = -np.diff(logs) / np.diff(np.log(FAR_SIZES))
        return bool(further <= order + 1 + SLOPE_ROUNDING and further < nearer + STRAIGHT)

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        if self._is_frozen_kind:
            return self.distribution.rvs(size=size, random_state=rng)
        return self.distribution.sample(size, rng=rng)


Severity = Atoms | Density


def scipy_moments(distribution: Any) -> tuple[float, float]:
    """E[X] and E[X^2] as SciPy reports them: inf or NaN where they do not exist."""
    with np.errstate(all="ignore"):
        mean = float(distribution.mean())
        variance = float(distribution.var() if hasattr(distribution, "var") else distribution.variance())
    return mean, variance + mean**2 if math.isfinite(variance) else math.inf
