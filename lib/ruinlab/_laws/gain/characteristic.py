"""The characteristic function E exp(i omega J) of the gain J, less the terms that are known exactly.

It is the complex conjugate of the transform in chapter 8: the exponential of the perils' and the noise's
exponents. Its slowly dying terms, from no claim and from one, are taken out and never inverted.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ruinlab._laws.gain.filon import NODES, Samples
from ruinlab._laws.gain.parts import Mixture, Normal, OneClaim
from ruinlab._model.checks import Floats
from ruinlab._model.jumps import JumpMeasure, jump_measure
from ruinlab._model.panels import Complexes
from ruinlab._model.risk_model import Peril, RiskModel
from ruinlab._model.severity import Density

RARE = 1e-17  # the chance of any claim beyond the tables
TABLE_ERROR = 1e-13  # relative error allowed for in the transforms of the severities
PHASE_ERROR = 4e-15  # relative
LOG_NEGLIGIBLE = -40.0
STEADY = 4.0  # if log |phi| changes by more between nodes, a peak may lie between them
TURNS_PER_PANEL = 24.0  # radians, in half a panel, that the nodes can follow
NO_ATOM = 40.0  # expected claims beyond which the chance of none or one is below 1e-15
BLOCK = 2**20  # pairs of a panel and an atom held at once


@dataclass(frozen=True)
class Continuum:
    """The noise, of standard deviation `spread`, and the perils with a density, each with its mean count."""

    perils: tuple[tuple[float, Density], ...]
    spread: float

    @property
    def count(self) -> float:
        return sum((count for count, _ in self.perils), 0.0)

    @property
    def mass(self) -> float:
        """The chance that the gain is not an atom."""
        return 1.0 if self.spread else float(-np.expm1(-self.count))

    @cached_property
    def tables(self) -> tuple[JumpMeasure, JumpMeasure]:
        model = RiskModel(0.0, [Peril(count, law.distribution) for count, law in self.perils])
        floor = RARE / max(self.count, 1.0)
        return jump_measure(model, 1, 1e250, floor), jump_measure(model, -1, 1e250, floor)

    @cached_property
    def error(self) -> float:
        """What the tables miss: a severity's own noise, and any sizes beyond the floats."""
        beyond = sum(count * float(law.sf(1e250) + law.cdf(-1e250)) for count, law in self.perils)
        return sum(table.noise for table in self.tables) + float(np.nan_to_num(beyond))

    def exponent(self, omega: Floats) -> Complexes:
        claims, income = self.tables
        return 1j * omega * (income.laplace(-1j * omega) - claims.laplace(1j * omega))


@dataclass(frozen=True)
class Characteristic:
    """The continuous part of the gain from a `continuum` and from jumps of `values` with mean counts `means`."""

    continuum: Continuum
    values: Floats
    means: Floats

    @cached_property
    def known(self) -> Mixture:
        """The noise when no claim comes; or, without noise, a single claim that has a density."""
        none = float(np.exp(-self.continuum.count - self.means.sum()))
        if self.continuum.spread:
            return Mixture([(none, Normal(self.continuum.spread))])
        return Mixture([(none * count, OneClaim(law)) for count, law in self.continuum.perils])

    @property
    def mass(self) -> float:
        """The mass left for the inversion."""
        return self.continuum.mass - sum(weight for weight, _ in self.known.terms)

    @property
    def support(self) -> tuple[float, float]:
        """Ends beyond which there is no mass: 0 on a side that nothing moves the gain to."""
        claims = np.concatenate([-self.values, *(law.support for _, law in self.continuum.perils)])
        noisy = self.continuum.spread > 0
        return -np.inf if noisy or claims.max() > 0 else 0.0, np.inf if noisy or claims.min() < 0 else 0.0

    @cached_property
    def scale(self) -> float:
        """A rough width of the law."""
        widths = [law.scale * max(count, 1.0) ** 0.5 for count, law in self.continuum.perils]
        return max(self.continuum.spread, self._atom_size * max(self.means.sum(), 1.0) ** 0.5, *widths)

    @cached_property
    def centre(self) -> float:
        """A rough middle of the law, which takes the fast turning out of the transform of many claims."""
        if self.continuum.count + self.means.sum() < NO_ATOM:
            return 0.0
        omega = 0.5 / self.scale
        exponent = self.continuum.exponent(np.array([omega]))[0]
        return float((exponent.imag + self.means @ np.sin(omega * self.values)) / omega)

    @cached_property
    def _atom_size(self) -> float:
        if not self.values.size:
            return 0.0
        return float(np.quantile(np.abs(self.values), 0.9, weights=self.means, method="inverted_cdf"))

    def sample(self, centre: Floats, half: float) -> tuple[Samples, Floats, NDArray[np.bool_]]:
        """The transform on panels, the rounding in it, and whether a peak could hide between the nodes."""
        omega = centre[:, None] + half * NODES
        count, spread = self.continuum.count, self.continuum.spread
        exponent = self.continuum.exponent(omega)
        log_noise = -(np.minimum(spread * omega, 40.0) ** 2) / 2
        none = np.exp(log_noise - count)
        full = np.exp(log_noise + exponent)
        some = none * np.expm1(count + exponent) if count < NO_ATOM else full - none
        envelope = np.abs(full if spread else some).max(axis=1)

        of_atoms = np.zeros_like(exponent)
        alive = envelope > np.exp(LOG_NEGLIGIBLE)
        of_atoms[alive] = self._atom_exponent(centre[alive], half)
        atoms, no_atoms = np.exp(of_atoms), np.exp(-self.means.sum())
        values = atoms * some + none * (atoms - no_atoms if spread else -no_atoms * (count + exponent))

        doubt = TABLE_ERROR * (np.abs(exponent) + np.abs(of_atoms)) + self.continuum.error
        rounding = np.abs(atoms * full - none * no_atoms) * doubt
        phase = omega * (abs(self.centre) + self._atom_size)
        rounding += np.abs(values) * (TABLE_ERROR + PHASE_ERROR * phase)
        log_size = (exponent + of_atoms).real + log_noise
        swing = np.abs(np.diff(log_size)).max(axis=1)
        hidden = (swing > STEADY) & (log_size.max(axis=1) + swing > LOG_NEGLIGIBLE)
        hidden |= (half * self._atom_size > TURNS_PER_PANEL) & (envelope > TABLE_ERROR)
        samples = Samples(centre, np.full_like(centre, half), values * np.exp(-1j * omega * self.centre))
        return samples, rounding.max(axis=1), hidden

    def _atom_exponent(self, centre: Floats, half: float) -> Complexes:
        """A node is a centre plus an offset, so the sum over atoms is one matrix product."""
        total = np.zeros((centre.size, NODES.size), dtype=complex)
        step = BLOCK // (centre.size + NODES.size) + 1
        for start in range(0, self.values.size if centre.size else 0, step):
            values, means = self.values[start : start + step], self.means[start : start + step]
            at_centres = np.expm1(1j * np.outer(centre, values))
            offsets = means[:, None] * np.expm1(1j * half * np.outer(values, NODES))
            total += at_centres @ offsets + (at_centres @ means)[:, None] + offsets.sum(axis=0)
        return total
