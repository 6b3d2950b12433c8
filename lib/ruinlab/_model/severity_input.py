"""Turn what a user gives as a severity into atoms or a density."""

import math
from collections.abc import Mapping, Set
from typing import Any

import numpy as np
from scipy import stats

from ruinlab._model.checks import Floats, real_array
from ruinlab._model.severity import Atoms, Density, Severity, scipy_moments

MOST_ATOMS = 2**20  # listed on each side of the median of a discrete law
NEGLIGIBLE_MASS = 1e-280  # tilting may magnify a far atom, so the list runs almost to underflow
EXPECTED = "a SciPy distribution, such as stats.expon(scale=2), or a sequence of observed losses"


def as_severity(severity: Any) -> Severity:
    """Check `severity` and put it in the form that the solvers use."""
    if isinstance(severity, type | str | bytes | Mapping | Set):
        raise TypeError(f"severity must be {EXPECTED}, not {type(severity).__name__}")
    if not (hasattr(severity, "cdf") and hasattr(severity, "support")):
        return _observed(severity)
    family = getattr(severity, "dist", severity)
    if family is severity and getattr(family, "shapes", None):
        raise TypeError(f"severity needs its parameters: write stats.{family.name}({family.shapes})")
    with np.errstate(all="ignore"):
        low, high = severity.support()
    if np.ndim(low) or np.ndim(high):
        raise ValueError("severity must be one distribution: give each of its parameters a single value")
    if not low <= high or low == math.inf or high == -math.inf:
        raise ValueError("severity has parameters that SciPy rejects: check its shape, loc and scale")
    if hasattr(family, "xk"):
        return _merged(np.asarray(family.xk, dtype=float) + (low - family.xk[0]), family.pk)
    ancestors = {base.__name__ for base in type(severity).__mro__}
    if isinstance(family, stats.rv_discrete) or "DiscreteDistribution" in ancestors:
        return _discrete(severity, float(low), float(high))
    law = Density(severity)
    if not 0 < law.scale < math.inf:
        raise ValueError("severity has quartiles that are 0, infinite or NaN: check its parameters")
    return law


def _observed(severity: Any) -> Atoms:
    try:
        losses = real_array("severity (observed losses)", severity)
    except TypeError:
        raise TypeError(f"severity must be {EXPECTED}") from None
    if losses.ndim != 1:
        raise TypeError(f"severity must be {EXPECTED}; for claims of one size x, write [x]")
    if losses.size == 0:
        raise ValueError("severity is empty: give at least one observed loss")
    values, counts = np.unique(losses, return_counts=True)
    return Atoms(values, counts / losses.size)


def _merged(values: Floats, masses: Floats) -> Atoms:
    present = masses > 0
    return Atoms(values[present], masses[present] / masses.sum())


def _discrete(distribution: Any, low: float, high: float) -> Atoms:
    """List the atoms of a law on the integers (perhaps shifted), working outwards from its median."""
    median, width = float(distribution.median()), 64
    if not math.isfinite(median):
        raise ValueError("severity has no finite median: check its parameters")
    # A shift by a fraction would leave the atoms off the integers by rounding, where SciPy finds no mass.
    shift, unshifted = _without_shift(distribution)
    median, low, high = (np.round(x - shift) for x in (median, low, high))
    while True:
        values = np.arange(max(low, median - width), min(high, median + width) + 1)
        with np.errstate(all="ignore"):
            masses = np.asarray(unshifted.pmf(values), dtype=float)
        open_below = values[0] > low and masses[0] > NEGLIGIBLE_MASS
        open_above = values[-1] < high and masses[-1] > NEGLIGIBLE_MASS
        if not (open_below or open_above):
            return _merged(values + shift, np.where(masses > NEGLIGIBLE_MASS, masses, 0.0))
        if width >= MOST_ATOMS:
            break
        width *= 4
    if open_below:
        raise ValueError(
            f"severity spreads over more than {MOST_ATOMS:,} atoms below its median, which is the limit: "
            "use a continuous law, or larger units"
        )
    return _with_lumped_tail(values + shift, masses, scipy_moments(distribution))


def _without_shift(distribution: Any) -> tuple[float, Any]:
    if not hasattr(distribution, "dist"):
        return 0.0, distribution
    family, keywords = distribution.dist, dict(distribution.kwds)
    shapes, rest = distribution.args[: family.numargs], distribution.args[family.numargs :]
    shift = rest[0] if rest else keywords.pop("loc", 0.0)
    return float(shift), family(*shapes, **keywords)


def _with_lumped_tail(values: Floats, masses: Floats, moments: tuple[float, float]) -> Atoms:
    """Put the unlisted mass where it keeps the mean, which is all that ruin from a lower reserve feels."""
    rest = max(1 - masses.sum(), masses[-1])
    position = (moments[0] - masses @ values) / rest if math.isfinite(moments[0]) else values[-1] ** 5
    listed = _merged(np.append(values, max(position, values[-1] + 1)), np.append(masses, rest))
    return Atoms(listed.values, listed.masses, lumped_beyond=float(values[-1]), true_moments=moments)
