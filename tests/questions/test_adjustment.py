import numpy as np
import pytest
import ruinlab as rl
from scipy import stats


@pytest.mark.parametrize(
    ("severity", "mgf"),
    [
        (stats.expon(), lambda r: 1 / (1 - r)),
        (stats.gamma(0.5, scale=2), lambda r: (1 - 2 * r) ** -0.5),
        (stats.uniform(0, 2), lambda r: np.expm1(2 * r) / (2 * r)),
        (stats.norm(1, 2), lambda r: np.exp(r + 2 * r**2)),
        (stats.poisson(1), lambda r: np.exp(np.expm1(r))),
        (stats.geom(0.5, loc=-1), lambda r: 1 / (2 - np.exp(r))),
        ([0.5, 1.5], lambda r: np.exp(r) * np.cosh(r / 2)),
    ],
)
@pytest.mark.parametrize(("root", "sigma"), [(0.001, 0), (0.2, 0), (0.45, 0.7)])
def test_root_of_lundbergs_equation(severity, mgf, root, sigma):
    premium = 3 * (mgf(root) - 1) / root + sigma**2 * root / 2
    model = rl.RiskModel(premium, [rl.Peril(3, severity)], rl.FractionalNoise(sigma))
    assert rl.adjustment_coefficient(model) == pytest.approx(root, rel=1e-8)


def test_a_root_next_to_the_pole():
    model = rl.RiskModel(1e12, [rl.Peril(1, stats.expon(scale=1e9))])
    assert rl.adjustment_coefficient(model) == pytest.approx(0.999e-9, rel=1e-9)


@pytest.mark.parametrize(
    ("premium", "severity", "noise", "reason"),
    [
        (9, stats.lomax(3), None, "heavy-tailed"),
        (9, stats.lognorm(0.1), None, "heavy-tailed"),
        (9, stats.weibull_min(0.95), None, "heavy-tailed"),
        (9, stats.zipf(4), None, "heavy-tailed"),
        (1, stats.expon(), None, "loading is not positive"),
        (9, stats.invgauss(1), None, "becomes infinite"),
        (9, [-1.0], None, "never falls"),
        (lambda z: 2 + z, stats.expon(), None, "function of the reserve"),
        (9, stats.expon(), rl.FractionalNoise(1, 0.7), "fractional"),
    ],
)
def test_models_without_one_say_why(premium, severity, noise, reason):
    with pytest.raises(ValueError, match=reason):
        rl.adjustment_coefficient(rl.RiskModel(premium, [rl.Peril(1, severity)], noise))
