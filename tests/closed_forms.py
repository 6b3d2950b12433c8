"""Ruin probabilities known in closed form, computed without the library. Claims have mean 1 and rate 1."""

import mpmath as mp
import numpy as np
from scipy import special, stats


def exponential_by_horizon(premium, reserve, horizon):
    """The contour integral for exponential claims, at a precision that outlasts its cancellation."""
    with mp.workdps(30):
        load, time, u = 1 / mp.mpf(premium), mp.mpf(horizon) * premium, mp.mpf(reserve)
        root = mp.sqrt(load)

        def integrand(angle):
            gap = 1 + load - 2 * root * mp.cos(angle)
            phase = u * root * mp.sin(angle)
            wave = mp.cos(phase) - mp.cos(phase + 2 * angle)
            return load * mp.exp(u * (root * mp.cos(angle) - 1) - time * gap) * wave / gap

        ultimate = load * mp.exp(-(1 - load) * u) if load < 1 else 1
        end = min(mp.pi, 16 / mp.sqrt(time * root + 1e-30))
        return float(ultimate - mp.quad(integrand, mp.linspace(0, end, 9), method="gauss-legendre") / mp.pi)


def exponential_for_ever(premium, reserve, sigma=0.0):
    if sigma == 0:
        return np.exp(-(1 - 1 / premium) * reserve) / premium
    half = sigma**2 / 2
    rates = np.roots([half, -(premium + half), premium - 1])
    # Ruin is immediate at 0, and the terms in exp(-u) must cancel in the integro-differential equation.
    weights = np.linalg.solve([[1, 1], 1 / (1 - rates)], [1, 1])
    return weights @ np.exp(-rates * reserve)


def exponential_with_interest(premium, interest, reserve):
    shape, start = 1 / interest, premium / interest
    return special.gammaincc(shape, start + reserve) / special.gammaincc(shape + 1, start)


def exponential_with_threshold(below, above, threshold, reserve):
    """From the stationary density of the dual storage process, exp(-z + integral of 1 / a) / a(z)."""
    slow, fast = 1 - 1 / below, 1 - 1 / above

    def mass_above(level):
        lower = (np.exp(-slow * min(level, threshold)) - np.exp(-slow * threshold)) / (slow * below)
        return lower + np.exp(-slow * threshold - fast * max(level - threshold, 0)) / (fast * above)

    return mass_above(reserve) / (1 + mass_above(0))


def unit_claims_for_ever(premium, reserve):
    with mp.workdps(60):
        load = 1 / mp.mpf(premium)
        gaps = [(k, load * (k - mp.mpf(reserve))) for k in range(int(reserve) + 1)]
        return float(1 - (1 - load) * mp.fsum(gap**k / mp.factorial(k) * mp.exp(-gap) for k, gap in gaps))


def whole_claims_by_horizon(sizes, premium, reserve, horizon):
    """Follow the law of total claims from one instant to the next at which the surplus could gain a unit."""
    top = int(reserve + premium * horizon)
    one_claim = np.bincount(sizes, minlength=top + 1)[: top + 1] / len(sizes)
    powers = [np.eye(1, top + 1)[0]]
    for _ in range(top):
        powers.append(np.convolve(powers[-1], one_claim)[: top + 1])
    law, now = powers[0], 0.0
    for allowed in range(int(reserve), top + 1):
        until = min((allowed + 1 - reserve) / premium, horizon)
        law = np.convolve(law, stats.poisson.pmf(range(top + 1), until - now) @ powers)[: allowed + 1]
        now = until
    return 1 - law.sum()


def brownian_by_horizon(drift, sigma, reserve, horizon):
    spread = sigma * np.sqrt(horizon)
    reflected = stats.norm.logcdf((drift * horizon - reserve) / spread) - 2 * drift * reserve / sigma**2
    return stats.norm.cdf((-reserve - drift * horizon) / spread) + np.exp(reflected)
