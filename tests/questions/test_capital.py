import math

import closed_forms as exact
import numpy as np
import pytest
import ruinlab as rl
from scipy import optimize, stats

EXPONENTIAL = [rl.Peril(1, stats.expon())]


@pytest.mark.parametrize("unit", [1e-4, 1, 1e9])
def test_capital_for_ever(unit):
    targets = np.array([0.5, 0.005, 1e-12])
    capital = rl.required_capital(rl.RiskModel(1.25 * unit, [rl.Peril(1, stats.expon(scale=unit))]), targets)
    assert (np.abs(capital.value - 5 * unit * np.log(0.8 / targets)) <= capital.error).all()
    assert (capital.error < 1e-5 * capital.value).all()


def test_capital_with_interest():
    known = optimize.brentq(lambda u: exact.exponential_with_interest(1.1, 0.05, u) - 0.01, 0, 50)
    capital = rl.required_capital(rl.RiskModel(lambda z: 1.1 + 0.05 * z, EXPONENTIAL), 0.01)
    assert abs(capital.value - known) <= capital.error < 1e-4


def test_capital_to_a_horizon_with_noise():
    known = optimize.brentq(lambda u: exact.brownian_by_horizon(0.5, 2, u, 3) - 0.005, 0, 50)
    capital = rl.required_capital(rl.RiskModel(0.5, noise=rl.FractionalNoise(2)), 0.005, 3)
    assert abs(capital.value - known) <= capital.error < 1e-4


def test_where_ruin_jumps_the_capital_is_enough():
    capital = rl.required_capital(rl.RiskModel(0, [rl.Peril(3, [1.0])]), 0.01, 1)
    assert 0 <= capital.value - stats.poisson.isf(0.01, 3) <= capital.error < 1e-5


def test_no_capital_is_needed_when_premiums_suffice():
    assert rl.required_capital(rl.RiskModel(5, EXPONENTIAL), [0.5, 1]).value.tolist() == [0, 0]


def test_capital_with_fractional_noise_meets_the_target():
    model = rl.RiskModel(1.2, EXPONENTIAL, rl.FractionalNoise(0.8, 0.7))
    capital = rl.required_capital(model, 0.05, 5)
    reserves = capital.value + capital.error * np.array([-1, 1])
    psi = rl.ruin_probability(model, reserves, 5, method=rl.Simulation(30_000, rng=2))
    assert psi.value[1] - psi.error[1] < 0.05 < psi.value[0] + psi.error[0]
    assert capital.error < 0.05 * capital.value


def test_certain_ruin_has_no_capital():
    with pytest.raises(ValueError, match="no reserve"):
        rl.required_capital(rl.RiskModel(0.9, EXPONENTIAL), 0.01)


@pytest.mark.parametrize("probability", [0, -0.1, 99.5, math.nan])
def test_bad_targets(probability):
    with pytest.raises(ValueError, match="probability"):
        rl.required_capital(rl.RiskModel(2, EXPONENTIAL), probability)
