import warnings

import mpmath as mp
import numpy as np
import pytest
import ruinlab as rl
from reference_rows import build_model, rows
from scipy import linalg, special, stats

CLASSICAL = rl.RiskModel(1.1, [rl.Peril(1, stats.expon())])
ROWS = [row for row in rows() if row["group"] in ("smooth", "premium") and row["horizon"] != "inf"]


def exact_constant(c, u, t):
    """Ruin with unit exponential claims at rate 1, as an integral round a circle (chapter 5)."""
    w = np.exp(2j * np.pi * (np.arange(4096) + 0.5) / 4096) / np.sqrt(c)
    weight = c / (c * w - 1) + 1 / (w - 1) - 1 / w
    around = np.mean(w**2 * weight * np.exp((w - 1) * (u + (c - 1 / w) * t))).real
    return (np.exp(u / c - u) / c if c > 1 else 1.0) - around


def exact_interest(c, delta, u, t):
    """The same claims with the premium c + delta z, by inverting Kummer's function."""
    c, delta = mp.mpf(c), mp.mpf(delta)

    def transform(q):
        a, b, x = 1 - 1 / delta, 1 - (1 + q) / delta, c / delta
        at_zero = (c + 1 + q) * mp.hyperu(a, b, x) + c * a * mp.hyperu(a + 1, b + 1, x)
        return mp.exp(-u) * mp.hyperu(a, b, x + u) / at_zero / q

    return float(mp.invertlaplace(transform, t))


def solve(model, reserve, horizon, method=None, **accuracy):
    return rl.ruin_probability(model, reserve, horizon, method=method or rl.Collocation(), **accuracy)


def solve_quietly(*args, **accuracy):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rl.AccuracyWarning)
        return solve(*args, **accuracy)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['premium']}-{row['reserve']}-{row['horizon']}")
def test_reference_rows(row):
    known = float(row["psi"])
    psi = solve(build_model(row), float(row["reserve"]), float(row["horizon"]), rtol=1e-8, atol=0)
    assert abs(psi.value - known) - float(row["uncertainty"]) <= psi.error <= 1e-8 * known
    assert psi.method == "collocation"


@pytest.mark.parametrize("seed", range(12))
def test_error_covers_the_truth_in_any_units(seed):
    rng = np.random.default_rng(seed)
    c, u, t = rng.choice([0.8, 1.0]) + rng.uniform(0.05, 0.15), rng.uniform(0, 8), 10 ** rng.uniform(-0.5, 2)
    size, rate, rtol = 10 ** rng.uniform([-4, -2, -8], [9, 4, -3])
    delta = rng.uniform(0.02, 0.3) * (seed % 2)
    truth = exact_interest(c, delta, u, t) if delta else exact_constant(c, u, t)
    model = rl.RiskModel(lambda z: rate * (c * size + delta * z), [rl.Peril(rate, stats.expon(scale=size))])
    psi = solve(model, u * size, t / rate, rtol=rtol)
    assert abs(psi.value - truth) <= psi.error <= 1e-12 + rtol * truth


@pytest.mark.parametrize("seed", range(20))
def test_error_covers_a_poor_choice_of_settings(seed):
    rng = np.random.default_rng(seed)
    c, u, t = rng.uniform(1.05, 2), rng.uniform(0, 6), rng.uniform(1, 30)
    method = rl.Collocation(
        int(rng.integers(1, 70)) if seed % 5 else None,
        nodes=("chebyshev", "equispaced")[seed % 2],
        z_max=u * 10 ** rng.uniform(0, 2.5) if seed % 3 else None,
        boundary=rng.uniform() if seed % 3 == 2 else 1,
    )
    psi = solve_quietly(rl.RiskModel(c, CLASSICAL.perils), u, t, method)
    miss = abs(psi.value - exact_constant(c, u, t))
    assert miss <= psi.error <= miss + 2e-6


def test_an_overflow_is_reported_as_error():
    with pytest.warns(rl.AccuracyWarning):
        psi = solve(CLASSICAL, 5, 1000, rl.Collocation(100, nodes="equispaced", z_max=60))
    assert abs(psi.value - exact_constant(1.1, 5, 1000)) <= psi.error <= 1


def test_convergence_is_faster_than_any_power():
    degrees, reserves = np.array([8, 16, 24, 32]), np.arange(11.0)
    truth = [exact_constant(1.1, u, 10) for u in reserves]
    values = [solve_quietly(CLASSICAL, reserves, 10, rl.Collocation(n, z_max=60)).value for n in degrees]
    errors = np.abs(np.subtract(values, truth)).max(axis=1)
    orders = -np.diff(np.log(errors)) / np.diff(np.log(degrees))
    assert np.all(np.diff(orders) > 0) and orders[-1] > 20
    assert errors[-1] < 1e-10


def test_the_true_boundary_value_repairs_a_short_domain():
    horizons = [0.3, 4, 10]
    truth = [exact_constant(1.1, 5, t) for t in horizons]
    repaired = rl.Collocation(z_max=6, boundary=lambda t: 1 - exact_constant(1.1, 6, t))
    assert solve(CLASSICAL, 5, horizons, repaired, rtol=1e-9).value == pytest.approx(truth, rel=1e-9)
    with pytest.warns(rl.AccuracyWarning):
        assert solve(CLASSICAL, 5, 10, rl.Collocation(z_max=6)).value < truth[-1] - 0.05


def test_many_reserves_and_horizons():
    reserves, horizons = np.r_[np.linspace(0, 30, 99), 400], np.linspace(0, 40, 50)
    psi = solve(CLASSICAL, reserves[:, None], horizons)
    for i, j in np.random.default_rng(0).integers(1, (100, 50), size=(40, 2)):
        assert abs(psi.value[i, j] - exact_constant(1.1, reserves[i], horizons[j])) <= psi.error[i, j] + 1e-15


@pytest.mark.parametrize("shape", [0.5, 2.5])
def test_a_density_that_is_rough_at_zero(shape):
    """With no reserve, survival is E (ct - S)+ / ct, and a sum of gamma claims is gamma."""
    income, counts = 1.2 * shape * 3, np.arange(1, 60)
    k = shape * counts
    left = special.gammainc(k, income) - k * special.gammainc(k + 1, income) / income
    truth = 1 - np.exp(-3) - stats.poisson.pmf(counts, 3) @ left
    psi = solve(rl.RiskModel(1.2 * shape, [rl.Peril(1, stats.gamma(shape))]), 0, 3, rtol=1e-3)
    assert abs(psi.value - truth) <= psi.error


@pytest.mark.parametrize(
    "premium",
    [lambda z: np.where(z < 3, 4.0, 2.5), lambda z: np.where(abs(z - 2.5) < 0.01, 0.2, 3.0)],
    ids=["threshold", "notch between the nodes"],
)
def test_error_covers_a_premium_that_jumps(premium):
    """By time 60 ruin is ultimate ruin, whose slope is a multiple of exp(-z + integral of 1 / a) / a."""
    step = 1e-4
    z = np.arange(step / 2, 50, step)
    wait = step / premium(z)
    slope = np.exp(np.cumsum(wait) - wait / 2 - z) * wait
    psi = solve(rl.RiskModel(premium, CLASSICAL.perils), 2, 60, rtol=0, atol=0.3)
    assert 1e-6 < abs(psi.value - slope[z > 2].sum() / (1 + slope.sum())) <= psi.error


def test_a_premium_that_vanishes_or_turns_negative():
    interest_only = solve(rl.RiskModel(lambda z: 0.5 * z, CLASSICAL.perils), 2, 100)
    assert abs(interest_only.value - special.gammaincc(2, 2)) <= interest_only.error
    # The reserve never passes 6, so what the rule does far above that cannot matter.
    psi = [
        solve(rl.RiskModel(lambda z: 3 - 0.5 * z, CLASSICAL.perils), 2, 9, rl.Collocation(z_max=top))
        for top in (6, 30)
    ]
    assert 0.1 < psi[0].value == pytest.approx(psi[1].value, rel=1e-6)


def test_a_rare_catastrophe_is_not_lost_by_cutting_the_domain():
    """A catastrophe ruins from any reserve within reach, so the two perils spare us independently."""
    perils = [*CLASSICAL.perils, rl.Peril(1e-5, stats.uniform(1e6, 1e6))]
    psi = solve(rl.RiskModel(3.0, perils), 5, 100, rtol=1e-3)
    assert abs(psi.value - 1 + (1 - exact_constant(3.0, 5, 100)) * np.exp(-1e-3)) <= psi.error


def test_the_system_is_the_one_that_is_solved():
    method = rl.Collocation(24, z_max=20, boundary=0.75)
    nodes, S, M, b = method.system(CLASSICAL)
    steady = -linalg.solve(M, b(0))
    survival = steady + linalg.expm(3 * linalg.solve(S, M)) @ (1 - steady)
    assert 1 - survival[:12] == pytest.approx(
        solve_quietly(CLASSICAL, nodes[:12], 3, method).value, abs=1e-11
    )


@pytest.mark.parametrize(
    ("model", "reserve", "horizon", "reason"),
    [
        (rl.RiskModel(3, [rl.Peril(1, [1, 2])]), 1, 1, "atoms"),
        (rl.RiskModel(3, [rl.Peril(1, stats.norm(1))]), 1, 1, "income"),
        (rl.RiskModel(3, CLASSICAL.perils, rl.FractionalNoise(1)), 1, 1, "noise"),
        (rl.RiskModel(lambda z: z - 1, CLASSICAL.perils), 2, 1, "negative at reserve 0"),
        (CLASSICAL, 1, np.inf, "infinite horizon"),
        (CLASSICAL, 1e5, 1, "limit is 16,384"),
        (CLASSICAL, 1, 1e7, "limit is 1,000,000"),
        (CLASSICAL, 1, np.arange(1, 6000), "limit is 5,000"),
    ],
)
def test_refusals_say_why(model, reserve, horizon, reason):
    with pytest.raises(ValueError, match=reason):
        solve(model, reserve, horizon)


@pytest.mark.parametrize(
    ("settings", "fault"),
    [
        ({"n": 0}, ValueError),
        ({"n": 513}, ValueError),
        ({"n": 8.5}, TypeError),
        ({"nodes": "gauss"}, ValueError),
        ({"z_max": 0}, ValueError),
        ({"z_max": np.nan}, ValueError),
        ({"boundary": 1.5, "z_max": 9}, ValueError),
        ({"boundary": "g", "z_max": 9}, TypeError),
        ({"boundary": np.exp}, ValueError),
    ],
)
def test_bad_settings_are_named(settings, fault):
    with pytest.raises(fault, match=f"^{next(iter(settings))} "):
        rl.Collocation(**settings)


def test_settings_that_do_not_fit_the_question():
    with pytest.raises(ValueError, match="at most z_max"):
        solve(CLASSICAL, 10, 1, rl.Collocation(z_max=5))
    with pytest.raises(ValueError, match="boundary must lie between 0 and 1"):
        solve(CLASSICAL, 1, 3, rl.Collocation(z_max=5, boundary=lambda t: 1 - t))
    with pytest.raises(ValueError, match="both n and z_max"):
        rl.Collocation(8).system(CLASSICAL)
