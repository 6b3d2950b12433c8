"""Argument checks whose messages name the argument and what is allowed."""

import math
from decimal import Decimal
from numbers import Real

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def real_number(name: str, value: object, least: float = -math.inf) -> float:
    """Return `value` as a finite float that is at least `least`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    number = float(value)
    if not math.isfinite(number) or number < least:
        bound = f" of at least {least:g}" if least > -math.inf else ""
        raise ValueError(f"{name} must be a finite number{bound}, not {number}")
    return number


def real_array(name: str, values: object, least: float = -math.inf, *, infinite: bool = False) -> Floats:
    """Return `values` as floats that are at least `least`, and finite unless `infinite` allows otherwise."""
    wrong_type = TypeError(f"{name} must be a real number or an array of real numbers")
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries: fill them or leave them out")
    try:
        raw = np.asarray(values)
    except ValueError:
        raise wrong_type from None
    holds_numbers = raw.dtype == object and all(isinstance(item, Real | Decimal) for item in raw.flat)
    if raw.dtype.kind not in "iuf" and not holds_numbers:
        raise wrong_type
    array = np.asarray(raw, dtype=float)
    if np.isnan(array).any():
        raise ValueError(f"{name} must not be NaN")
    if not infinite and np.isinf(array).any():
        raise ValueError(f"{name} must be finite")
    if (array < least).any():
        raise ValueError(f"{name} must be at least {least:g}, not {array.min():g}")
    return array
