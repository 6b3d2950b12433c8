import numpy as np
import pytest
import ruinlab as rl
from scipy import stats

EXPONENTIAL = [rl.Peril(1, stats.expon())]
SIMULATION = rl.Simulation(20_000, rng=0, steps=32, progress=False)


def test_exponential_claims_leave_an_exponential_deficit():
    time, deficit, surplus = SIMULATION.outcomes(rl.RiskModel(1.1, EXPONENTIAL), 5, 10)
    ruined = np.isfinite(time)
    assert stats.binomtest(ruined.sum(), time.size, 0.1905668).pvalue > 1e-3
    assert np.isnan(deficit[~ruined]).all() and time[ruined].max() <= 10
    assert stats.kstest(deficit[ruined], "expon").pvalue > 1e-3
    assert (surplus.mean(), surplus.var()) == (pytest.approx(6, abs=0.12), pytest.approx(20, rel=0.05))


@pytest.mark.parametrize("premium", [-0.5, lambda z: -0.5])
@pytest.mark.parametrize("perils", [[], [rl.Peril(0.2, [1e-9])]])
def test_brownian_ruin_times_are_inverse_gaussian(premium, perils):
    time, deficit, surplus = SIMULATION.outcomes(rl.RiskModel(premium, perils, rl.FractionalNoise(1)), 2, 9)
    law, ruined = stats.invgauss(1, scale=4), np.isfinite(time)
    assert stats.binomtest(ruined.sum(), time.size, law.cdf(9)).pvalue > 1e-3
    assert stats.kstest(law.cdf(time[ruined]) / law.cdf(9), "uniform").pvalue > 1e-3
    assert (deficit[ruined] == 0).all()
    assert stats.kstest(surplus, stats.norm(-2.5, 3).cdf).pvalue > 1e-3


@pytest.mark.parametrize(("premium", "when"), [(-2, 0.5), (lambda z: -1 - z, np.log(2))])
def test_the_moment_of_drifting_below_zero(premium, when):
    outcomes = rl.Simulation(3).outcomes(rl.RiskModel(premium), 1, 4)
    np.testing.assert_allclose(outcomes.time, when, rtol=1e-9)
    assert (outcomes.deficit == 0).all()


def test_the_final_surplus_under_fractional_noise():
    surplus = SIMULATION.outcomes(rl.RiskModel(1, noise=rl.FractionalNoise(2, 0.8)), 3, 5).surplus
    assert stats.kstest(surplus, stats.norm(8, 2 * 5**0.8).cdf).pvalue > 1e-3


@pytest.mark.parametrize("premium", [1.5, lambda z: 1.5])
def test_a_trajectory_climbs_with_the_premium_and_drops_at_claims(premium):
    paths = rl.Simulation(200, rng=0, steps=16).trajectories(rl.RiskModel(premium, [rl.Peril(2, [1])]), 3, 10)
    claims = []
    for times, surplus in paths:
        assert (times[0], surplus[0], times[-1]) == (0, 3, 10)
        gaps = np.diff(times)
        np.testing.assert_allclose(np.diff(surplus), np.where(gaps > 0, 1.5 * gaps, -1), atol=1e-9)
        claims.append(np.count_nonzero(gaps == 0))
    assert len(paths) == 200 and np.mean(claims) == pytest.approx(20, abs=1.2)


@pytest.mark.parametrize("hurst", [0.5, 0.7])
def test_noisy_trajectories_have_points_between_claims(hurst):
    model = rl.RiskModel(1, EXPONENTIAL, rl.FractionalNoise(1, hurst))
    for times, surplus in rl.Simulation(rng=0, steps=160).trajectories(model, 3, 10):
        assert times.shape == surplus.shape and times[-1] == 10
        assert np.diff(times).min() >= 0 and np.diff(times).max() <= 10 / 160 + 1e-12
