import numpy as np
import pytest
import ruinlab as rl
from ruinlab._model.exponent import net_jumps
from ruinlab._model.jumps import jump_measure
from ruinlab._model.lattice import common_step, lattice_rates
from scipy import special, stats

ARGUMENTS = np.array([1e-9, 1e-3, 0.5 + 3j, -0.2 + 40j, 0.1 + 1e3j, 1e7 + 1e7j])


def model_of(severity):
    return rl.RiskModel(1, [rl.Peril(2, severity)])


@pytest.mark.parametrize("shape", [0.02, 0.5, 1, 7])
def test_transform_of_a_density(shape):
    known = -2 * special.expm1(-shape * special.log1p(ARGUMENTS)) / ARGUMENTS
    found = jump_measure(model_of(stats.gamma(shape)), 1, 1e6).laplace(ARGUMENTS)
    assert found == pytest.approx(known, rel=1e-12, abs=0)


def test_transform_of_many_atoms():
    losses = np.random.default_rng(0).gamma(2, size=3000)
    for s in ARGUMENTS:
        known = -2 * np.expm1(-s * losses).mean() / s
        assert jump_measure(model_of(losses), 1, 1e6).laplace(s) == pytest.approx(known, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "law",
    [
        stats.lomax(1.05),
        stats.lognorm(3),
        stats.fisk(2),
        stats.t(3, loc=1),
        stats.triang(0.3),
        stats.zipf(2.5),
    ],
)
def test_mean_includes_the_far_tail(law):
    assert net_jumps(model_of(law))[0] == pytest.approx(2 * law.mean(), rel=1e-12)


@pytest.mark.parametrize("law", [stats.lomax(1), stats.halfcauchy(), stats.levy(), stats.zipf(1.5)])
def test_infinite_means_are_seen(law):
    assert net_jumps(model_of(law))[0] == np.inf


@pytest.mark.parametrize("severity", [stats.uniform(0, 2), [0.33, 1.67]])
def test_a_lattice_keeps_the_rate_and_the_mean(severity):
    rates = lattice_rates(jump_measure(model_of(severity), 1, 10), 0.3, 10)
    assert (rates.sum(), 0.3 * rates @ np.arange(11)) == pytest.approx((2, 2))


def test_common_step():
    assert common_step(np.array([0.1, 0.3, 2.55, 1000.01])) == pytest.approx(0.01)
    assert common_step(np.sqrt([1, 2, 3])) is None
