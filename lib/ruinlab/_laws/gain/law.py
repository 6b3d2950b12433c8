"""The law of the gain: its atoms and its continuous part, each by the route that suits the perils."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from ruinlab._laws.gain.characteristic import Characteristic
from ruinlab._laws.gain.continuum import RARE, Continuum
from ruinlab._laws.gain.dust import Dust
from ruinlab._laws.gain.inversion import Inversion
from ruinlab._laws.gain.parts import NORMAL_REACH, Kind, Mixture, Normal, Part, Refined
from ruinlab._laws.gain.steps import Blurred, Steps, exact_steps, window
from ruinlab._model.checks import Floats
from ruinlab._model.risk_model import RiskModel
from ruinlab._model.severity import Atoms, Density

QUICK_PANELS, SLOW_PANELS = 2**8, 2**12  # in one band of frequencies
MOST_BLURRED = 2**12  # atoms that may be summed for one answer
ZOOM = 16.0  # ratio of one cap on the claims to the next
# An error is excused, for the purpose of the warning, up to these sizes.
ALLOWED_PROBABILITY, ALLOWED_DUST, ALLOWED_DENSITY = 1e-8, 1e-6, 1e-6


@dataclass(frozen=True)
class _Capped:
    """The law of the gain given that no claim exceeds a cap, and the expected number that do."""

    set_aside: float
    atoms: Steps | Dust | None
    continuous: Part
    scale: float


class Gain:
    """Claims, income jumps and noise up to `time`.

    A listed claim that alone would take the gain below y only matters through its chance of occurring. So
    each y is answered from a law without such claims, and a long list does not blur the small amounts.
    """

    def __init__(self, model: RiskModel, time: float) -> None:
        laws = [(peril.rate * time, peril._law) for peril in model._active if peril.rate * time > 0]
        densities = tuple((count, law) for count, law in laws if isinstance(law, Density))
        self._lists = [(count, law) for count, law in laws if isinstance(law, Atoms)]
        self._continuum = Continuum(densities, model._sigma * time**model._hurst)
        self._values, self._means = _pooled(self._lists)
        noisy = self._continuum.spread > 0
        self.low = -np.inf if noisy or any(law.support[1] > 0 for _, law in laws) else 0.0
        self.high = np.inf if noisy or any(law.support[0] < 0 for _, law in laws) else 0.0
        self.scale = max([self._continuum.spread, *(law.scale for _, law in laws)]) or 1.0
        self._headroom = self._most_income()
        claims = -self._values[self._values < 0]
        levels = int(np.log(claims.max() / claims.min()) / np.log(ZOOM)) if claims.size else 0
        caps = claims.max(initial=0.0) / ZOOM ** np.arange(levels, -1, -1)
        # Of caps that keep the same claims, the highest serves for all.
        self._caps = caps[np.diff(np.searchsorted(self._values, -caps), append=-1) != 0]
        self._capped: dict[int, _Capped] = {}

    def __call__(self, kind: Kind, y: Floats, slack: Floats | float = 0.0) -> tuple[Floats, Floats, Floats]:
        """The value, its error and the error excused. An atom up to `slack` above y counts as at y."""
        value, error, excused = np.zeros_like(y), np.zeros_like(y), np.full_like(y, ALLOWED_PROBABILITY)
        nudged = y + slack
        for at, law in self._by_cap(y):
            value[at], error[at] = law.continuous(kind, y[at])
            if kind == "pdf":
                excused[at] = ALLOWED_DENSITY * np.maximum(value[at], 1 / law.scale)
            elif law.atoms:
                weight = 1 - self._continuum.mass
                steps, dust = law.atoms(kind, nudged[at])
                value[at] += weight * steps
                error[at] += weight * dust
                excused[at] += np.minimum(weight * dust, ALLOWED_DUST)
            value[at] *= np.exp(-law.set_aside)
            error[at] *= np.exp(-law.set_aside)
            if kind == "cdf":
                value[at] -= np.expm1(-law.set_aside)
        if kind == "pdf":
            return np.maximum(value, 0.0), error, excused
        for count, listed in self._lists:
            error += np.where(y < -listed.lumped_beyond, count * listed.masses[-1], 0.0)
        return np.clip(value, 0.0, 1.0), error, excused

    def last_atom(self, y: Floats) -> Floats:
        """The largest listed atom that is at most y, or -inf."""
        atom = np.full_like(y, -np.inf)
        for at, law in self._by_cap(y):
            if law.atoms:
                atom[at] = law.atoms.last_atom(y[at])
        return atom

    def _most_income(self) -> float:
        """A gain that the noise and the income jumps, between them, all but never reach."""
        income = self._values > 0
        most = window(self._values[income], self._means[income])[1] if income.any() else 0.0
        for count, law in self._continuum.perils:
            if law.support[0] < 0 and self._values.size:
                most += (count + 10 * count**0.5 + 20) * max(-float(law.ppf(RARE / (1 + count))), 0.0)
        return np.inf if np.isnan(most) else most + NORMAL_REACH * self._continuum.spread

    def _by_cap(self, y: Floats) -> list[tuple[np.ndarray, _Capped]]:
        level = np.searchsorted(self._caps[:-1], self._headroom - y)
        used = np.unique(level).tolist()
        for new in set(used) - self._capped.keys():
            kept = self._values >= -self._caps[new]
            self._capped[new] = _capped_law(
                self._continuum, self._values[kept], self._means[kept], float(self._means[~kept].sum())
            )
        return [(level == each, self._capped[each]) for each in used]


def _pooled(lists: list[tuple[float, Atoms]]) -> tuple[Floats, Floats]:
    """The distinct gains that the listed perils can bring, and the expected number of each."""
    gains = np.concatenate([np.empty(0), *(-law.values for _, law in lists)])
    values, index = np.unique(gains, return_inverse=True)
    means = np.bincount(index, np.concatenate([np.empty(0), *(count * law.masses for count, law in lists)]))
    kept = (values != 0) & (means > 1e-10 * RARE * min(1.0, means.sum()))
    return values[kept], means[kept].astype(float)


def _capped_law(continuum: Continuum, values: Floats, means: Floats, set_aside: float) -> _Capped:
    if np.exp(-set_aside) == 0:
        return _Capped(set_aside, None, Mixture([]), 1.0)
    steps = exact_steps(values, means)
    atoms = (steps or Dust(values, means)) if continuum.mass < 1 else None
    if continuum.mass == 0:
        return _Capped(set_aside, atoms, Mixture([]), 1.0)
    source = Characteristic(continuum, values, means)
    return _Capped(set_aside, atoms, _continuous_part(source, steps), source.scale)


def _continuous_part(source: Characteristic, steps: Steps | None) -> Part:
    continuum = source.continuum
    if steps and not continuum.perils:
        reach = NORMAL_REACH * continuum.spread if steps.points.size > 1 else np.inf
        within = np.searchsorted(steps.points, steps.points + 2 * reach) - np.arange(steps.points.size)
        if within.max() <= MOST_BLURRED:
            return Blurred(steps, Normal(continuum.spread), 1.0, reach)
    quick = Inversion(source, QUICK_PANELS)
    inverted = _with_known_terms(source, quick)
    if quick.converged:
        return inverted
    if steps and 1 < steps.points.size <= MOST_BLURRED:
        return Refined(inverted, partial(_atom_by_atom, continuum, steps), source.scale)
    return Refined(inverted, partial(_slow_inversion, source), source.scale)


def _slow_inversion(source: Characteristic) -> Part:
    return _with_known_terms(source, Inversion(source, SLOW_PANELS))


def _atom_by_atom(continuum: Continuum, steps: Steps) -> Part:
    blur = _continuous_part(Characteristic(continuum, np.empty(0), np.empty(0)), None)
    return Blurred(steps, blur, continuum.mass, np.inf)


def _with_known_terms(source: Characteristic, inversion: Inversion) -> Part:
    return Mixture([*source.known.terms, (1.0, inversion)])
