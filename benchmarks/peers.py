"""What ruinlab is timed against. A peer that is not installed raises `Absent`."""

import shutil
import subprocess
from collections.abc import Callable

import numpy as np

Sampler = Callable[[np.random.Generator, int], np.ndarray]

# Ultimate ruin for Lomax(2) claims is the tail of a geometric sum of Lomax(1) ladder heights.
PANJER_IN_R = """
suppressMessages(library(actuar))
run <- function() {
  heights <- discretize(ppareto(x, 1, 1), from = 0, to = 1000.1, step = 0.1, method = "rounding")
  total <- suppressWarnings(aggregateDist("recursive", model.freq = "geometric", model.sev = heights,
                                          prob = 1 - 1 / 1.1, x.scale = 0.1, maxit = 10001))
  1 - total(1:1000 + 1e-9)
}
seconds <- min(replicate(5, system.time(run())[["elapsed"]]))
cat(seconds, format(run(), digits = 15))
"""


class Absent(Exception):
    """Says how to install the peer."""


def plain_simulation(
    claims: Sampler, rate: float, premium: float, reserve: float, horizon: float, paths: int = 100_000
) -> float:
    """One vectorised step for each claim, dropping the paths that are ruined or finished."""
    rng = np.random.default_rng(0)
    clock, surplus, ruined = np.zeros(paths), np.full(paths, float(reserve)), 0
    while clock.size:
        wait = rng.exponential(1 / rate, clock.size)
        clock += wait
        surplus += premium * wait - claims(rng, clock.size)
        in_time = clock <= horizon
        ruined += int(np.count_nonzero(in_time & (surplus < 0)))
        going = in_time & (surplus >= 0)
        clock, surplus = clock[going], surplus[going]
    return ruined / paths


def actuar_panjer() -> tuple[float, np.ndarray]:
    """Seconds inside R, and ultimate ruin at the reserves 1 to 1,000."""
    absent = Absent("actuar is absent (Debian: r-cran-actuar)")
    if not shutil.which("Rscript"):
        raise absent
    run = subprocess.run(["Rscript", "-"], input=PANJER_IN_R, capture_output=True, text=True)
    if "no package called" in run.stderr:
        raise absent
    run.check_returncode()
    seconds, *values = map(float, run.stdout.split())
    return seconds, np.array(values)


def stochastic_fbm(hurst: float, steps: int, paths: int) -> np.ndarray:
    try:
        from stochastic.processes.continuous import FractionalBrownianMotion
    except ImportError:
        raise Absent("stochastic is absent (pip install --no-deps stochastic)") from None
    process = FractionalBrownianMotion(hurst, rng=np.random.default_rng(0))
    return np.array([process.sample(steps) for _ in range(paths)])
