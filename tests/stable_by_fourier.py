"""Stable densities and tails by Fourier inversion in mpmath: slow, and unrelated to the library's route.

The path of integration is a ray in the complex plane, on which the integrand oscillates little. It
starts at 0, or at the saddle point in a light tail. Digits are added until cancellation leaves 15.
"""

import mpmath as mp


def stable_by_fourier(x, alpha, beta):
    """The density, the distribution function and the survival function, as mpmath numbers."""
    if beta < 0:
        pdf, cdf, sf = stable_by_fourier(-x, alpha, -beta)
        return pdf, sf, cdf
    if alpha < 1 and beta == 1 and x <= 0:
        return mp.mpf(0), mp.mpf(0), mp.mpf(1)
    digits = 24
    while True:
        with mp.workdps(digits + (40 if 0 < abs(alpha - 1) < 0.01 else 10)):  # next to 1 the exponent cancels
            values, lost = _invert(mp.mpf(x), mp.mpf(alpha), mp.mpf(beta), digits)
        if digits - lost >= 15:
            return values
        digits = int(lost) + 24


def _invert(x, alpha, beta, digits):
    skew = beta * mp.tan(mp.pi * alpha / 2)

    def exponent(k):
        if alpha == 1:
            return -1j * k * x - k * (1 + 2j * beta / mp.pi * mp.log(k))
        return -1j * k * x - k**alpha * (1 - 1j * skew)

    saddle = _saddle(x, alpha) if beta == 1 else 0
    height = exponent(1j * saddle).real if saddle else 0
    if height > -3:
        saddle, height = 0, 0
    if height < -2000:  # far below the least double
        return (mp.mpf(0), mp.mpf(0), mp.mpf(1)), 0
    start = 1j * saddle
    direction, near, far = _best_ray(lambda k: exponent(start + k) - height, x, alpha, digits, saddle)

    def terms(u):
        k = near * mp.exp(u - mp.exp(-u)) * direction
        wave = mp.exp(exponent(start + k))
        tail = wave * k / (start + k) if saddle else wave - mp.exp(-k / near)
        return (wave * k).real * (1 + mp.exp(-u)), tail.imag * (1 + mp.exp(-u))

    low = -mp.log(3 * digits / min(alpha, 1))
    length = mp.log(max(far / near, 10 * digits)) + 1 - low
    count = int(2 * length)
    rows = [terms(low + length * j / count) for j in range(count)]
    sums = [mp.inf, mp.inf]
    while True:
        rows += [terms(low + length * (j + 0.5) / count) for j in range(count)]
        count *= 2
        columns = list(zip(*rows, strict=True))
        step = length / count / mp.pi
        previous, sums = sums, [step * mp.fsum(column) for column in columns]
        sizes = [step * mp.fsum(column, absolute=True) for column in columns]
        # Halving the step squares the error, so the change need only show two thirds of the digits.
        changes = [abs(a - b) / (size or 1) for a, b, size in zip(sums, previous, sizes, strict=True)]
        if max(changes) < mp.mpf(10) ** (-2 * digits / 3):
            break
    pdf, cdf = sums[0], (0 if saddle else 0.5) - sums[1]
    lost = max(sizes[0] / abs(pdf), sizes[1] / min(abs(cdf), abs(1 - cdf)))
    return (pdf, cdf, 1 - cdf), mp.log10(lost)


def _saddle(x, alpha):
    """The q > 0 that minimises exp(q x) E exp(-q X) when beta = 1, or 0 if there is none."""
    if alpha == 1:
        return mp.exp(-mp.pi * x / 2 - 1)
    return max(x * mp.cos(mp.pi * alpha / 2) / alpha, 0) ** (1 / (alpha - 1))


def _best_ray(exponent, x, alpha, digits, saddle):
    """The direction in which the integrand dies with least oscillation, and where it starts and ends."""
    floor = -2.4 * digits - 10 / min(alpha, 1)
    ratio = mp.mpf(2) ** (1 / min(alpha, 1))
    rays = []
    for angle in (0, -0.2, -0.7, 0.2, 0.7):
        direction, radius = mp.expj(angle), mp.mpf(0.01) ** (1 / min(alpha, 1)) / (1 + abs(x))
        near = far = cost = None
        # Follow it until the real axis is dead too, so that the arc between the two adds nothing.
        while far is None or radius < saddle or radius**alpha < -floor:
            value = exponent(radius * direction)
            if value.real > (2 if far is None else floor):
                break
            if far is None and value.real < floor:
                far, cost = radius, abs(value)
            if near is None and abs(value) > 0.1:
                near = radius
            radius *= ratio
        else:
            rays.append((cost, angle, near, far))
    _, angle, near, far = min(rays)
    return mp.expj(angle), near, far
