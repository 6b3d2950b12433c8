"""An answer together with a bound on its error."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ruinlab._model.checks import Floats

DOUBLE_DIGITS = 15  # decimal digits that survive storage in a double
MOST_PRINTED = 200  # longer arrays print only their ends


class AccuracyWarning(UserWarning):
    """A method missed the accuracy asked of it. Its best value is still returned, with its true error."""


class Tolerance(NamedTuple):
    """The accuracy asked for."""

    rtol: float
    atol: float

    def allowed(self, value: ArrayLike) -> Floats:
        return self.atol + self.rtol * np.abs(np.asarray(value, dtype=float))


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """A computed number, or an array of them, with its error.

    It converts with ``float()`` and ``numpy.asarray()``, and prints only the digits that its error supports.

    Attributes
    ----------
    value : float or ndarray
        The best value found.
    error : float or ndarray
        A bound on the whole absolute error. For a simulation, a 95% half-width plus any grid bias.
    method : str
        The name of the method, or of each method if several shared the work.

    Examples
    --------
    >>> print(Estimate(0.190566840, 3e-6, "collocation"))
    0.19057 ± 7e-06
    """

    value: Any
    error: Any
    method: str

    def __float__(self) -> float:
        if np.size(self.value) != 1:
            raise TypeError(f"this Estimate holds {np.size(self.value)} values: use its .value")
        return float(np.asarray(self.value).item())

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.value, dtype=dtype, copy=copy)

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def __str__(self) -> str:
        value, error = np.broadcast_arrays(self.value, self.error)
        return np.array2string(
            np.arange(value.size).reshape(value.shape),
            separator=", ",
            threshold=MOST_PRINTED,
            formatter={"int": lambda i: _supported_digits(value.flat[i], error.flat[i])},
        )

    def __repr__(self) -> str:
        return f"Estimate({self}, method={self.method!r})"


def _supported_digits(value: float, error: float) -> str:
    """Round `value` at the last decimal place where the error is at most one unit."""
    if error == 0 or not math.isfinite(value):
        return f"{value:.{DOUBLE_DIGITS}g}"
    if not math.isfinite(error):
        return f"? ± {error}"
    place = math.ceil(math.log10(error))
    rounded = round(float(value), -place)
    if rounded == 0 or abs(value) < 10.0**place:
        # No digit is certain, so a range says more than a rounded value would.
        ends = (value - error, value + error)
        low, high = (0.0, ends[1]) if ends[0] <= 0 <= value else ends
        return f"{low:.2g} to {high:.2g}"
    digits = min(math.floor(math.log10(abs(rounded))) - place + 1, DOUBLE_DIGITS)
    shown = f"{rounded:#.{digits}g}".replace(".e", "e").rstrip(".")
    spread = error + abs(float(shown) - value)  # the printed interval must hold the true value too
    unit = 10.0 ** math.floor(math.log10(spread))
    return f"{shown} ± {math.ceil(spread / unit - 1e-9) * unit if unit else spread:.1g}"
