"""Exact fractional Brownian motion on a grid, by circulant embedding (chapter 9).

The increments over unit steps are stationary and normal, with the autocovariance

    c(k) = (|k + 1|^(2H) - 2 |k|^(2H) + |k - 1|^(2H)) / 2.

Wrapped round a circle, c has a non-negative Fourier transform for every 0 < H < 1. White noise
filtered by the root of that transform therefore has exactly this covariance on half the circle.
"""

from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray
from scipy import fft

MOST_VALUES = 250_000_000  # 2 GB of output
MOST_STEPS = 2**24  # the transforms of one such path take about 1 GB
BLOCK = 2**16  # values transformed at a time, so that they stay in the processor's cache


def sample_fbm(
    hurst: float,
    steps: int,
    paths: int = 1,
    horizon: float = 1,
    rng: int | np.random.Generator | np.random.SeedSequence | None = None,
) -> NDArray[np.float64]:
    """Draw exact paths of standard fractional Brownian motion.

    Parameters
    ----------
    hurst : float
        The Hurst index H, with 0 < H < 1. The variance at time t is ``t ** (2 * H)``.
    steps : int
        The number of equal time steps.
    paths : int
        The number of independent paths.
    horizon : float
        The time at which the paths end.
    rng : int or numpy.random.Generator, optional
        A seed, or the generator to draw from.

    Returns
    -------
    numpy.ndarray
        Shape ``(paths, steps + 1)``: the values at ``np.linspace(0, horizon, steps + 1)``,
        starting from 0.

    Examples
    --------
    >>> import ruinlab as rl
    >>> b = rl.sample_fbm(0.75, steps=8, paths=20_000, horizon=4, rng=1)
    >>> b.shape
    (20000, 9)
    >>> round(b[:, -1].var())  # 4 ** 1.5
    8
    """
    hurst = _between("hurst", hurst, 1.0, "a number strictly between 0 and 1")
    horizon = _between("horizon", horizon, np.inf, "a positive, finite number")
    steps, paths = whole_number("steps", steps), whole_number("paths", paths)
    if steps > MOST_STEPS:
        raise ValueError(f"steps is {steps:,}, above the limit of {MOST_STEPS:,}")
    if paths * (steps + 1) > MOST_VALUES:
        raise ValueError(
            f"paths * (steps + 1) is {paths * (steps + 1):,}, above the limit of {MOST_VALUES:,} "
            "values; draw the paths in batches from one Generator"
        )
    return draw_fbm(fbm_filter(hurst, steps, horizon), steps, paths, as_generator(rng))


def fbm_filter(hurst: float, steps: int, horizon: float) -> NDArray[np.float64]:
    """The standard deviations of the real and imaginary parts of the Fourier coefficients, in turn."""
    half = fft.next_fast_len(steps, real=True)
    # Rounding can leave an eigenvalue just below zero when H is next to 0 or 1.
    eigenvalues = np.maximum(fft.dct(_autocovariance(hurst, half), type=1), 0)
    eigenvalues[[0, -1]] *= 2  # these two coefficients are real, so one part carries all the variance
    return np.repeat(np.sqrt(eigenvalues / (4 * half)) * (horizon / steps) ** hurst, 2)


def draw_fbm(
    deviations: NDArray[np.float64], steps: int, paths: int, rng: np.random.Generator
) -> NDArray[np.float64]:
    """Paths from the output of `fbm_filter`."""
    values = np.zeros((paths, steps + 1))
    rows = max(1, BLOCK // deviations.size)
    for first in range(0, paths, rows):
        block = values[first : first + rows, 1:]
        white = rng.standard_normal((len(block), deviations.size))
        white *= deviations
        increments = fft.irfft(white.view(np.complex128), norm="forward", overwrite_x=True)
        np.cumsum(increments[:, :steps], axis=1, out=block)
    return values


def _autocovariance(hurst: float, lags: int) -> NDArray[np.float64]:
    """c(0), ..., c(lags), rearranged because the second difference cancels at long lags."""
    k = np.arange(2.0, lags + 1)
    angle = 2 * hurst * np.arctanh(1 / k)
    bracket = np.expm1(hurst * np.log1p(-1 / k**2)) * np.cosh(angle) + 2 * np.sinh(angle / 2) ** 2
    return np.concatenate([[1, 2 ** (2 * hurst - 1) - 1], k ** (2 * hurst) * bracket])


def as_generator(rng: int | np.random.Generator | np.random.SeedSequence | None) -> np.random.Generator:
    """`numpy.random.default_rng`, with an error that names the argument."""
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        message = f"rng must be a non-negative integer, a numpy.random.Generator or None, not {rng!r}"
        raise type(error)(message) from None


def whole_number(name: str, value: object) -> int:
    """`value` as a positive int. A float such as 1e5 is accepted."""
    message = f"{name} must be a whole number, at least 1, not {value!r}"
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(message)
    if value < 1 or not (isinstance(value, Integral) or float(value).is_integer()):
        raise ValueError(message)
    return int(float(value))


def _between(name: str, value: object, upper: float, allowed: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise TypeError(f"{name} must be {allowed}, not {value!r}")
    if not 0 < float(value) < upper:
        raise ValueError(f"{name} must be {allowed}, not {value!r}")
    return float(value)
