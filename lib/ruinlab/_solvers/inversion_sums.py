"""Sum the Bromwich series of `ruin_transform` over a block of reserves and horizons."""

import math
from typing import NamedTuple

import numpy as np

from ruinlab._model.checks import Floats
from ruinlab._model.panels import Complexes
from ruinlab._solvers.bromwich import Axis
from ruinlab._solvers.ruin_transform import EPSILON, RuinTransform

CHUNK = 2**15  # values of the transform held at once; small enough to stay in the cache
ROUNDING_SAFETY = 16.0  # from the root-mean-square of the rounding errors to a bound on their sum


class Sums(NamedTuple):
    """Tables with a row for each reserve and a column for each horizon."""

    value: Floats
    slope: Floats  # d psi / dt
    reserve_truncation: Floats
    horizon_truncation: Floats
    rounding: Floats


class TimeSeries:
    """The sum over q for some horizons. Without an axis it is the single term q = 0 of ultimate ruin."""

    def __init__(self, ruin: RuinTransform, axis: Axis | None, horizon: Floats, terms: int) -> None:
        if axis is None:
            self.root = self.exponent = np.zeros(1, dtype=complex)
            self.transform = self.root + ruin.claims.mean
            self.transform_rounding, self.exponent_rounding = EPSILON * ruin.claims.mean, np.zeros(1)
            self.weights = np.array([[0.5, 0, 0]], dtype=complex)
            self.sizes, self.magnification = np.ones(1), np.ones(1)
            return
        q, taper = axis.points(terms), axis.taper(terms)
        self.root, self.transform = axis.values(terms)
        self.exponent = q if ruin.never_rises else ruin.exponent(self.root, self.transform)
        self.transform_rounding, rounding = ruin.rounding(self.root)
        # A root that did not converge counts as rounding, so that it can never pass unreported.
        self.exponent_rounding = rounding + np.abs(self.exponent - q)
        waves = axis.waves(horizon, terms).T
        # Three groups of columns: for the value, for its slope, and for its truncation.
        self.weights = np.hstack([waves * w[:, None] for w in (taper / q, taper, axis.band(terms) / q)])
        self.sizes, self.magnification = taper / np.abs(q), np.exp(axis.abscissa * horizon)


def sum_at_zero_reserve(ruin: RuinTransform, series: TimeSeries) -> Sums:
    """Without noise, q psi^(0, q) = T^(p) / c, which leaves only the sum over q."""
    value, slope, band = np.split(2 * series.transform[None] / ruin.premium @ series.weights, 3, axis=1)
    shift = np.abs(series.transform) * series.exponent_rounding / (np.abs(series.exponent) + 1e-300)
    spread = np.linalg.norm(series.sizes * (series.transform_rounding + shift)) / ruin.premium
    rounding = ROUNDING_SAFETY * spread * series.magnification[None]
    return Sums(value.real, slope.real, np.zeros(value.shape), np.abs(band), rounding)


def sum_block(ruin: RuinTransform, axis: Axis, reserve: Floats, terms: int, series: TimeSeries) -> Sums:
    """The double sum. Conjugate symmetry leaves the upper half in q and both halves in s."""
    s, transform = axis.points(terms), axis.values(terms)
    taper, waves = axis.taper(terms), axis.waves(reserve, terms)
    upper, upper_variance = _sum_over_q(ruin, s, transform, series)
    lower, lower_variance = _sum_over_q(ruin, s.conj(), transform.conj(), series)
    horizons = series.magnification.size
    exact_part = np.zeros((reserve.size, 3 * horizons), dtype=complex)
    if ruin.claims.sizes.size and ruin.premium > 0 and ruin.half_variance == 0:
        # Each atom puts a kink in psi, of a known shape, so the series need not build it.
        height = (ruin.premium - series.transform) / ruin.premium**2 @ series.weights
        shape = (ruin.claims.mean - transform) / s
        upper -= np.multiply.outer(shape, height)
        lower -= np.multiply.outer(shape.conj(), height)
        exact_part += np.multiply.outer(ruin.claims.integral_above(reserve), height)
        cancelled = EPSILON * ruin.claims.laplace(axis.abscissa).real + EPSILON * ruin.claims.mean
        upper_variance += (cancelled / ruin.premium * np.linalg.norm(series.sizes) / np.abs(s)) ** 2
    both = upper[:, : 2 * horizons] + lower[:, : 2 * horizons].conj()
    value, slope = np.split(2 * ((waves * taper) @ both + exact_part[:, : 2 * horizons]).real, 2, axis=1)
    reserve_band = 2 * (waves * axis.band(terms)) @ both[:, :horizons]
    last = slice(2 * horizons, None)
    horizon_band = (waves * taper) @ upper[:, last] + (waves.conj() * taper) @ lower[:, last]
    spread = ROUNDING_SAFETY * math.sqrt(taper**2 @ (upper_variance + lower_variance))
    rounding = spread * np.multiply.outer(np.exp(axis.abscissa * reserve), series.magnification)
    return Sums(value, slope, np.abs(reserve_band), 2 * np.abs(horizon_band + exact_part[:, last]), rounding)


def _sum_over_q(
    ruin: RuinTransform, s: Complexes, transform: Complexes, series: TimeSeries
) -> tuple[Complexes, Floats]:
    """For each s, the weighted sums over q and the variance of their rounding."""
    exponent = ruin.exponent(s, transform)
    transform_rounding, exponent_rounding = ruin.rounding(s)
    # The premium cancels from D(s) - D(p), and leaving it out keeps the digits of a small claim rate.
    of_s, of_root = ruin.half_variance * s - transform, ruin.half_variance * series.root - series.transform
    top_rounding = transform_rounding + series.transform_rounding
    sums, variance = np.empty((s.size, series.weights.shape[1]), dtype=complex), np.empty(s.size)
    sizes, step = series.sizes**2, max(1, CHUNK // series.root.size)
    for start in range(0, s.size, step):
        rows = slice(start, start + step)
        gap = np.subtract.outer(exponent[rows], series.exponent)
        nearness = 1 / (gap.real**2 + gap.imag**2)
        values = np.subtract.outer(of_s[rows], of_root)
        values *= np.conjugate(gap, out=gap)
        values *= nearness
        sums[rows] = values @ series.weights
        sensitivity = (values.real**2 + values.imag**2) * nearness
        variance[rows] = (
            top_rounding**2 * (nearness @ sizes)
            + exponent_rounding[rows] ** 2 * (sensitivity @ sizes)
            + sensitivity @ (sizes * series.exponent_rounding**2)
        )
    return sums, variance
