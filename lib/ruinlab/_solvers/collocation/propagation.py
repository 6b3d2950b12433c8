"""The solution of the linear system c' = M c + forcing, at many times at once (chapter 6)."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial import polynomial

TAYLOR_TERMS = 15  # (1/2)^15 / 15! is below the rounding error
SIGNAL_TERMS = 10  # a signal is a polynomial with this many terms on each step
MOST_STEPS = 256
SIGNAL_ACCURACY = 1e-13


def constant_response(matrix: np.ndarray, source: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Solve c' = matrix c + source from c(0) = 0. Column i holds c(times[i])."""
    size = len(source)
    enlarged = np.zeros((size + 1, size + 1))
    enlarged[:size, :size], enlarged[:size, size] = matrix, source
    starts = np.zeros((size + 1, len(times)))
    starts[size] = 1.0
    return _advance(enlarged, starts, times)[:size]


def signal_response(
    matrix: np.ndarray, column: np.ndarray, signal: Callable[[float], float], times: np.ndarray
) -> np.ndarray:
    """Solve c' = matrix c + signal(t) column from c(0) = 0. Column i holds c(times[i])."""
    pieces = _polynomial_pieces(signal, times.max())
    size, step = len(column), times.max() / len(pieces)
    # The Taylor coefficients of a polynomial obey linear equations too, so they join the unknowns.
    enlarged = np.zeros((size + SIGNAL_TERMS, size + SIGNAL_TERMS))
    enlarged[:size, :size], enlarged[:size, size] = matrix, column
    enlarged[size:, size:] = np.diag(np.arange(1, SIGNAL_TERMS) / step, k=1)
    one_step = _advance(enlarged, np.eye(len(enlarged)), np.full(len(enlarged), step))
    starts = np.vstack([np.zeros((size, len(pieces))), pieces.T])
    for piece in range(1, len(pieces)):
        starts[:size, piece] = one_step[:size] @ starts[:, piece - 1]
    last = np.minimum(times // step, len(pieces) - 1).astype(int)
    return _advance(enlarged, starts[:, last], np.maximum(times - last * step, 0.0))[:size]


def _polynomial_pieces(signal: Callable[[float], float], end: float) -> np.ndarray:
    """Fit the signal on equal steps. Row i holds its coefficients in the fraction of step i gone by."""
    fractions = np.sin(np.linspace(0, np.pi / 2, SIGNAL_TERMS + 2)) ** 2  # two spare points reveal a misfit
    powers = polynomial.polyvander(fractions, SIGNAL_TERMS - 1)
    steps = 1
    while True:
        times = np.add.outer(fractions, np.arange(steps)) * (end / steps)
        values = np.reshape([signal(float(time)) for time in times.flat], times.shape)
        coefficients = np.linalg.lstsq(powers, values)[0]
        if steps >= MOST_STEPS or np.abs(powers @ coefficients - values).max() <= SIGNAL_ACCURACY:
            return coefficients.T
        steps *= 2


def _advance(matrix: np.ndarray, starts: np.ndarray, times: np.ndarray) -> np.ndarray:
    """Multiply column i of starts by exp(times[i] matrix).

    Each time is a whole number of short steps, taken by repeated squaring, and a remainder, taken by
    Taylor's series. All the times share the squarings, which are most of the work.
    """
    norm = np.abs(matrix).sum(axis=1).max()
    if not np.isfinite(norm):
        return np.full_like(starts, np.nan)
    step = 2.0 ** -(np.frexp(norm)[1] + 1.0)
    steps, remainders = np.divmod(times, step)
    states = starts + _taylor_change(matrix, starts, remainders)
    # Squaring exp(A) - I, not exp(A), keeps the digits of the slow modes.
    change = _taylor_change(matrix, np.eye(len(matrix)), step)
    while True:
        steps, odd = np.divmod(steps, 2)
        states[:, odd == 1] += change @ states[:, odd == 1]
        if not steps.any():
            return states
        change = 2 * change + change @ change
        if not np.isfinite(change).all():  # growing modes have overflowed
            states[:, steps > 0] = np.nan
            return states


def _taylor_change(matrix: np.ndarray, states: np.ndarray, times: np.ndarray | float) -> np.ndarray:
    change = np.zeros_like(states)
    for order in range(TAYLOR_TERMS - 1, 0, -1):
        change = matrix @ (states + change) * (times / order)
    return change
