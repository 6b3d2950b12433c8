import numpy as np
import pytest
import ruinlab as rl


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.19056684, 3e-6, "0.19057 ± 7e-06"),
        (0.2412, 0.002, "0.24 ± 0.004"),
        (1.852223e-10, 2e-14, "1.852e-10 ± 5e-14"),
        (0.1512, 0.007, "0.15 ± 0.009"),
        (0.0, 3e-5, "0 to 3e-05"),
        (0.04, 0.03, "0.01 to 0.07"),
        (1.0, 0.0, "1"),
    ],
)
def test_prints_only_supported_digits(value, error, text):
    assert str(rl.Estimate(value, error, "test")) == text


def test_the_printed_interval_holds_the_true_one():
    rng = np.random.default_rng(0)
    for value, share in 10 ** rng.uniform([-12, -12], [9, -1.5], (300, 2)):
        shown, spread = map(float, str(rl.Estimate(value, value * share, "test")).split(" ± "))
        assert abs(shown - value) + value * share <= spread * (1 + 1e-6)


def test_converts_to_numbers():
    one, several = rl.Estimate(0.25, 0.01, "test"), rl.Estimate(np.array([0.5, 0.25]), np.zeros(2), "test")
    assert (float(one), f"{one:.0%}") == (0.25, "25%")
    assert np.asarray(several).tolist() == [0.5, 0.25]
    assert repr(several) == "Estimate([0.5, 0.25], method='test')"
    with pytest.raises(TypeError, match="2 values"):
        float(several)
