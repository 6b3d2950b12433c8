"""The surplus process dU = a(U) dt - dS + sigma dB^H, where S sums the claims of each peril (chapter 1)."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ruinlab._model.checks import Floats, hurst_index, real_number
from ruinlab._model.premium import evaluate_rule
from ruinlab._model.severity import Severity
from ruinlab._model.severity_input import as_severity


@dataclass(frozen=True, eq=False)
class Peril:
    """One source of claims: they arrive as a Poisson process, with independent sizes.

    Parameters
    ----------
    rate : float
        The expected number of claims in a unit of time. Rate 0 switches the peril off.
    severity : SciPy distribution or sequence of float
        The law of a claim's size (frozen, discrete, or one of SciPy's newer random variables), or observed
        losses, each taken as equally likely. Negative sizes are income.

    Examples
    --------
    >>> from scipy import stats
    >>> storms = Peril(rate=0.2, severity=stats.lomax(2, scale=50))
    >>> fires = Peril(rate=12, severity=[1.5, 2.0, 7.25])
    >>> storms.rate + fires.rate
    12.2
    """

    rate: float
    severity: Any
    _law: Severity = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "rate", real_number("rate", self.rate, least=0))
        object.__setattr__(self, "_law", as_severity(self.severity))


@dataclass(frozen=True)
class FractionalNoise:
    """Noise sigma * B^H added to the surplus, where B^H is fractional Brownian motion.

    Parameters
    ----------
    sigma : float
        The standard deviation of the noise at time 1.
    hurst : float
        The Hurst index, strictly between 0 and 1. The default gives ordinary Brownian motion.

    Examples
    --------
    >>> FractionalNoise(0.8)
    FractionalNoise(sigma=0.8, hurst=0.5)
    """

    sigma: float
    hurst: float = 0.5

    def __post_init__(self) -> None:
        object.__setattr__(self, "sigma", real_number("sigma", self.sigma, least=0))
        object.__setattr__(self, "hurst", hurst_index(self.hurst))


@dataclass(frozen=True, eq=False)
class RiskModel:
    """An insurer: what it earns, what it pays, and what else shakes its reserve.

    A model cannot be altered. ``dataclasses.replace(model, premium=...)`` makes a changed copy.

    Parameters
    ----------
    premium : float or callable
        Income in a unit of time: a number, or a function of the current reserve. The function may jump,
        and need not accept arrays.
    perils : sequence of Peril
        Independent sources of claims.
    noise : FractionalNoise, optional
        Noise added to the surplus.

    Examples
    --------
    >>> from scipy import stats
    >>> model = RiskModel(lambda z: 1.1 + 0.05 * z, [Peril(1, stats.expon())])
    >>> model.premium(10)
    1.6
    """

    premium: float | Callable[[Any], Any]
    perils: Sequence[Peril] = ()
    noise: FractionalNoise | None = None

    def __post_init__(self) -> None:
        if not callable(self.premium):
            try:
                object.__setattr__(self, "premium", real_number("premium", self.premium))
            except TypeError:
                kind = type(self.premium).__name__
                raise TypeError(
                    f"premium must be a number or a function of the reserve, not {kind}"
                ) from None
        perils = tuple(self.perils) if isinstance(self.perils, Iterable) else None
        if perils is None or not all(isinstance(peril, Peril) for peril in perils):
            raise TypeError("perils must be a list of Peril objects, such as [Peril(rate, severity)]")
        object.__setattr__(self, "perils", perils)
        if not isinstance(self.noise, FractionalNoise | None):
            raise TypeError("noise must be None or FractionalNoise(sigma, hurst)")

    @property
    def _active(self) -> tuple[Peril, ...]:
        return tuple(peril for peril in self.perils if peril.rate > 0 and peril._law.support != (0, 0))

    @property
    def _claim_rate(self) -> float:
        return sum((peril.rate for peril in self._active), 0.0)

    @property
    def _has_claims(self) -> bool:
        return any(peril._law.support[1] > 0 for peril in self._active)

    @property
    def _has_income_jumps(self) -> bool:
        return any(peril._law.support[0] < 0 for peril in self._active)

    @property
    def _sigma(self) -> float:
        return self.noise.sigma if self.noise else 0.0

    @property
    def _hurst(self) -> float:
        return self.noise.hurst if self.noise and self.noise.sigma else 0.5

    @property
    def _constant_premium(self) -> float:
        if callable(self.premium):
            raise ValueError("premium must be a number here, not a function of the reserve")
        return self.premium

    def _premium_at(self, reserve: ArrayLike) -> Floats:
        levels = np.asarray(reserve, dtype=float)
        if callable(self.premium):
            return evaluate_rule(self.premium, levels)
        return np.full(levels.shape, self.premium)


def check_model(model: object) -> None:
    """Refuse anything but a `RiskModel`."""
    if not isinstance(model, RiskModel):
        raise TypeError(f"model must be a RiskModel, not {type(model).__name__}")
