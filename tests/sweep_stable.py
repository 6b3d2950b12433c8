"""Compare the stable functions with Fourier inversion at random hard places: sweep_stable.py [cases].

Too slow for the test suite, at about a second a case. Its result stands in docs/special-functions.md.
"""

import sys

import mpmath as mp
import numpy as np
from ruinlab import stable_cdf, stable_pdf, stable_sf
from stable_by_fourier import stable_by_fourier

rng = np.random.default_rng(1)


def sign():
    return rng.choice([-1, 1])


def power(low, high):
    return 10 ** rng.uniform(low, high)


def one_of(*options):
    return float(options[rng.integers(len(options))])


def draw():
    alpha = one_of(
        *(rng.uniform(0.1, 2), rng.uniform(0.1, 2)),
        *(1, 1 + sign() * power(-15, -3), 1 + sign() * power(-3, -1)),
        *(2 - power(-15, -1), power(-2, -1)),
    )
    beta = one_of(
        0, sign(), sign(), rng.uniform(-1, 1), sign() * (1 - power(-15, -1)), sign() * power(-12, -1)
    )
    with mp.workdps(50):
        body = 0 if alpha == 1 else float(beta * mp.tan(mp.pi * alpha / 2))
    x = one_of(
        body + rng.normal() * 3,
        body - np.sign(beta) * rng.uniform(0, 5 if alpha < 1.3 else 30),  # the short tail
        sign() * power(-12, 0),
        sign() * power(0, 12),
        body + sign() * power(-3, 4),
        body * rng.uniform(0, 1),
    )
    return x, alpha, beta


if __name__ == "__main__":
    worst = 0.0
    for _ in range(int(sys.argv[1]) if sys.argv[1:] else 700):
        case = draw()
        found = np.array([f(*case) for f in (stable_pdf, stable_cdf, stable_sf)])
        truth = np.array(stable_by_fourier(*case), dtype=float)
        worst = np.max(np.abs(found - truth) / np.maximum(truth, 1e-305), initial=worst)
    print(f"largest relative error {worst:.1e}")
    sys.exit(not worst < 1e-10)
