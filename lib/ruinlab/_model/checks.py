"""Argument checks whose messages name the argument and what is allowed."""

import math
from decimal import Decimal
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

TOO_LARGE = "must fit in a float, whose limit is about 1.8e308"


def is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def real_number(name: str, value: object, least: float = -math.inf) -> float:
    """Return `value` as a finite float that is at least `least`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real | Decimal):
        raise TypeError(f"{name} must be a real number, not {type(value).__name__}")
    try:
        number = float(value)
    except OverflowError:
        raise ValueError(f"{name} {TOO_LARGE}") from None
    if not math.isfinite(number) or number < least:
        bound = f" of at least {least:g}" if least > -math.inf else ""
        raise ValueError(f"{name} must be a finite number{bound}, not {number}")
    return number


def hurst_index(value: object) -> float:
    hurst = real_number("hurst", value)
    if not 0 < hurst < 1:
        raise ValueError(f"hurst must lie strictly between 0 and 1, not {hurst}")
    return hurst


def real_array(name: str, values: object, least: float = -math.inf, *, infinite: bool = False) -> Floats:
    """Return `values` as floats that are at least `least`, and finite unless `infinite` allows otherwise."""
    if np.ma.is_masked(values):
        raise ValueError(f"{name} has masked entries: fill them or leave them out")
    try:
        raw = np.asarray(values)
        if raw.dtype.kind not in "iuf" and not (raw.dtype == object and all(map(_is_real, raw.flat))):
            raise TypeError
        array = np.asarray(raw, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must be a real number or an array of real numbers") from None
    except OverflowError:
        raise ValueError(f"{name} {TOO_LARGE}") from None
    if array.size == 0:
        return array
    lowest = array.min()  # NaN if any entry is; a mask would take memory in step with the input
    if math.isnan(lowest):
        raise ValueError(f"{name} must not be NaN")
    if not infinite and (math.isinf(lowest) or math.isinf(array.max())):
        raise ValueError(f"{name} must be finite")
    if lowest < least:
        raise ValueError(f"{name} must be at least {least:g}, not {lowest:g}")
    return array


def _is_real(item: object) -> bool:
    """SymPy's numbers convert to float, though they are not registered as `Real`."""
    if isinstance(item, bool | np.bool_ | np.flexible | np.complexfloating):
        return False
    return hasattr(item, "__float__")
