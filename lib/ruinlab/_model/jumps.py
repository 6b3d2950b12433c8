"""All the perils pooled (chapter 10) into one function: T(x), the rate of jumps larger than x.

Every deterministic solver sees the claims only through T, so none of them depends on the kind of severity.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ruinlab._model.checks import Floats
from ruinlab._model.panels import Complexes, Panels, fit_panels
from ruinlab._model.risk_model import RiskModel
from ruinlab._model.severity import Density
from ruinlab._model.sums import cluster_moments, sums_from

NEGLIGIBLE_TAIL = 1e-45  # sizes rarer than this are cut down to the size where the tail reaches it
ATOM_SERIES_TERMS = 15  # 0.5^15 / 15! is below rounding
CHUNK = 2**20  # pairs of a cell and an argument held at once


@dataclass(frozen=True, eq=False)
class JumpMeasure:
    """T(x) for x >= 0: `panels` for the perils with a density, plus atoms of increasing `sizes` at `rates`.

    `corners` are the sizes where a density starts or ends. `noise` bounds the absolute error of T, and
    `scale` is a typical size.
    """

    panels: Panels | None
    sizes: Floats
    rates: Floats
    corners: Floats
    noise: float
    scale: float

    @cached_property
    def largest(self) -> float:
        return max(self.sizes.max(initial=0.0), self.panels.edges[-1] if self.panels else 0.0)

    @cached_property
    def rate(self) -> float:
        return float(self.tail(0.0))

    @cached_property
    def mean(self) -> float:
        """The expected total of the jumps in a unit of time."""
        return float(self.integral_above(0.0))

    def atom_tail(self, x: Floats) -> Floats:
        return sums_from(self.rates)[np.searchsorted(self.sizes, x, side="right")]

    def tail(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        return self.atom_tail(x) + self.panels(x) if self.panels else self.atom_tail(x)

    def integral_above(self, x: ArrayLike) -> Floats:
        x = np.asarray(x, dtype=float)
        first = np.searchsorted(self.sizes, x, side="right")
        of_atoms = sums_from(self.rates * self.sizes)[first] - x * sums_from(self.rates)[first]
        return of_atoms + self.panels.integral_above(x) if self.panels else of_atoms

    def laplace(self, s: ArrayLike) -> Complexes:
        """The integral of exp(-s x) T(x). Jumps at rate r with sizes X give r (1 - E exp(-s X)) / s."""
        flat = np.asarray(s, dtype=complex).ravel()
        total = self.panels.laplace(flat) if self.panels else np.zeros_like(flat)
        if self.sizes.size and flat.size:
            total += _laplace_of_atoms(self.sizes, self.rates, flat)
        return total.reshape(np.shape(s))


def _laplace_of_atoms(sizes: Floats, rates: Floats, s: Complexes) -> Complexes:
    """Atoms closer than 1 / |s| share one exponential and differ by a short Taylor series."""
    width = 1 / max(np.abs(s).max(), 1 / sizes[-1])
    _, first, cell = np.unique(np.floor(2 * sizes / width), return_index=True, return_inverse=True)
    offsets = (sizes - sizes[first][cell]) / width
    moments = cluster_moments(rates, offsets, first, ATOM_SERIES_TERMS)
    pieces = []
    for piece in np.array_split(s, 1 + s.size * first.size // CHUNK):
        sums = np.expm1(-np.multiply.outer(piece, sizes[first])) @ moments
        sums[:, 1:] += moments[:, 1:].sum(axis=0)
        pieces.append(-np.polynomial.polynomial.polyval(-piece * width, sums.T, tensor=False))
    return np.divide(np.concatenate(pieces), s, out=np.full_like(s, rates @ sizes), where=s != 0)


@lru_cache(maxsize=8)  # some of SciPy's survival functions integrate at every point
def jump_measure(model: RiskModel, sign: int, cap: float, floor: float = NEGLIGIBLE_TAIL) -> JumpMeasure:
    """The claims (`sign` 1) or the income jumps (-1) of `model`, each size replaced by min(size, cap)."""
    perils = [peril for peril in model._active if max(sign * end for end in peril._law.support) > 0]
    sizes, rates, densities, noise = [np.empty(0)], [np.empty(0)], [], 0.0
    for peril in perils:
        law = peril._law
        if isinstance(law, Density):
            densities.append((peril.rate, law))
        else:
            kept = (sign * law.values > 0) & (law.masses > floor)
            sizes.append(np.minimum(sign * law.values[kept], cap))
            rates.append(peril.rate * law.masses[kept])
            noise += peril.rate * (law.masses[-1] if sign * cap > law.lumped_beyond else 0.0)
            noise += peril.rate * law.masses[law.masses <= floor].sum()
    distinct, index = np.unique(np.concatenate(sizes), return_inverse=True)
    pooled_rates = np.bincount(index, np.concatenate(rates)).astype(float)
    ends = np.array([sign * end for _, law in densities for end in law.support])
    panels = _fit_densities(densities, sign, cap, floor) if densities else None
    if panels:
        noise += panels.noise + floor * sum(rate for rate, _ in densities)
    scale = min(cap, max(perils, key=lambda peril: peril.rate)._law.scale) if perils else cap
    return JumpMeasure(
        panels, distinct, pooled_rates, np.unique(ends[(ends > 0) & (ends < cap)]), noise, scale
    )


def _fit_densities(densities: list[tuple[float, Density]], sign: int, cap: float, floor: float) -> Panels:
    total_rate = sum(rate for rate, _ in densities)

    def tail(x: Floats) -> Floats:
        tails = [rate / total_rate * (law.sf(x) if sign > 0 else law.cdf(-x)) for rate, law in densities]
        return np.sum(tails, axis=0)

    smallest = min(cap, *(law.scale for _, law in densities))
    ends = [sign * end for _, law in densities for end in law.support]
    last = min(cap, max(ends), 1e300)
    doublings = np.exp2(math.log2(smallest) + np.arange(-1, math.log2(last) - math.log2(smallest) - 0.1))
    # A histogram's corners are known, which saves hunting for each.
    bins = [sign * edge for _, law in densities for edge in getattr(law.distribution, "_hbins", ())]
    edges = np.unique(np.clip(np.concatenate([[0.0, last], doublings, ends, bins]), 0, last))
    heights = tail(edges)
    gone = np.flatnonzero(~(heights[1:] > floor)) + 1
    if gone.size:
        finer = np.linspace(edges[gone[0] - 1], edges[gone[0]], 65)[1:]
        edges = np.append(edges[: gone[0]], finer[np.argmin(tail(finer) > floor)])
    fit = fit_panels(tail, edges, smallest)
    return Panels(fit.edges, total_rate * fit.coefficients, total_rate * fit.noise)
