"""The ripple in psi(u, t) that a series cut off at a low frequency cannot see.

When claims are all close to multiples of a step h, the surplus stays near a moving lattice, and ruin comes
in pulses h / c apart. Between the slow trend and the frequency 2 pi / h the spectrum is silent, so comparing
two short series would wrongly report convergence. The pulses survive to time t with the weight
|E exp(i omega (U_t - u))|, and each moves psi by about its own share of the ruin-time density.
"""

import math

import numpy as np

from ruinlab._model.checks import Floats
from ruinlab._model.jumps import JumpMeasure
from ruinlab._model.lattice import common_step, lattice_rates

SCAN_POINTS, STEPS_PER_CLAIM = 2**15, 256  # finds steps down to 1/64 of a typical claim
STEEP = 0.2  # a density with less than this mass in every range [x, 1.25 x] is too spread out to pulse
LEAST_COHERENCE = 0.2  # a weaker peak of the characteristic function dies before the spectrum falls silent
LEAST_CONTRAST = 3.0  # a peak under e^3 times the no-claim floor shows at the resolved frequencies too
SAFETY = 8.0  # covers the harmonics of a sawtooth, and the uneven spread of survivors near 0


class Ripple:
    """The frequencies, in radians for each unit of money, at which claims act in step.

    Noise blurs the lattice. So does a premium whose slope in the reserve is at least `gradient`, as the
    time of each claim then shifts the surplus.
    """

    def __init__(self, claims: JumpMeasure, half_variance: float, gradient: float = 0.0) -> None:
        self._rate, self._half_variance, self._gradient = claims.rate, half_variance, gradient
        self._typical = float(claims.mean - claims.integral_above(4 * claims.scale)) / (self._rate or 1.0)
        self._frequencies, self._coherences = _peaks(claims)
        step = common_step(claims.sizes[claims.sizes < claims.largest]) or common_step(claims.sizes)
        if step and claims.rates.sum() > LEAST_COHERENCE * self._rate:
            self._frequencies = np.append(self._frequencies, 2 * math.pi / step)
            self._coherences = np.append(self._coherences, claims.rates.sum() / self._rate)

    def __bool__(self) -> bool:
        return bool(self._frequencies.size)

    def unseen_rise(self, horizon: Floats, resolved: float) -> Floats:
        """Multiplied by (d psi / dt) / c, a bound on the ripple above the frequency `resolved`."""
        unseen = self._frequencies > resolved
        frequency, coherence = self._frequencies[unseen], self._coherences[unseen]
        time = horizon[:, None]
        coherence = coherence / np.sqrt(1 + (frequency * self._typical * self._gradient * time) ** 2 / 12)
        weight = np.exp(-time * (self._rate * (1 - coherence) + self._half_variance * frequency**2))
        weight *= time * self._rate * coherence > LEAST_CONTRAST
        return (SAFETY * weight / (self._typical * frequency**2)).max(axis=1, initial=0.0)


def _peaks(claims: JumpMeasure) -> tuple[Floats, Floats]:
    """The local maxima of Re E exp(i omega X), each raised by what the scan could have missed."""
    if claims.rate == 0:
        return np.empty(0), np.empty(0)
    if claims.sizes.size == 0:
        tail = claims.tail(claims.scale * 1.25 ** np.arange(-12, 12, 0.5))
        if (tail[:-2] - tail[2:]).max() < STEEP * claims.rate:
            return np.empty(0), np.empty(0)
    step = claims.scale / STEPS_PER_CLAIM
    masses = lattice_rates(claims, step, SCAN_POINTS // 8) / claims.rate
    real_part = np.fft.rfft(masses[:-1], SCAN_POINTS).real[: SCAN_POINTS // 4] + masses[-1]
    before, here, after = real_part[:-2], real_part[1:-1], real_part[2:]
    peak = np.flatnonzero((here > before) & (here >= after) & (here > LEAST_COHERENCE))
    frequency = 2 * math.pi * (peak + 1) / (SCAN_POINTS * step)
    between_samples = (2 * here - before - after)[peak] / 8
    return frequency, np.minimum(here[peak] * (1 + (frequency * step) ** 2 / 8) + between_samples, 1.0)
