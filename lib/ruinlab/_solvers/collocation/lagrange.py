"""The Lagrange polynomials F_j on a set of nodes, in barycentric form (chapter 6)."""

import numpy as np
from scipy.special import binom

NODE_KINDS = ("chebyshev", "equispaced")
BLOCK = 4096  # points evaluated at a time, to keep memory flat


class LagrangeBasis:
    """The n + 1 polynomials of degree n on [0, z_max] that are 1 at one node and 0 at the others."""

    def __init__(self, kind: str, n: int, z_max: float) -> None:
        index = np.arange(n + 1)
        if kind == "chebyshev":
            self.nodes = z_max * np.sin(np.pi * index / (2 * n)) ** 2
            sizes = np.where(index % n == 0, 0.5, 1.0)
        else:
            self.nodes = np.linspace(0.0, z_max, n + 1)
            sizes = binom(n, index) / binom(n, n // 2)
        self._weights = (-1.0) ** index * sizes

    def at(self, points: np.ndarray) -> np.ndarray:
        """Return F_j(points[k]) in row k and column j."""
        terms = np.subtract.outer(points, self.nodes)
        terms /= self.nodes[-1]
        # On a node its own term must swamp the others, without a division by zero.
        terms[np.abs(terms) < 1e-100] = 1e-100
        np.divide(self._weights, terms, out=terms)
        terms /= terms.sum(axis=1, keepdims=True)
        return terms

    def interpolate(self, values: np.ndarray, points: np.ndarray, column: np.ndarray) -> np.ndarray:
        """Return, at each points[i], the polynomial that takes values[:, column[i]] at the nodes."""
        blocks = (slice(start, start + BLOCK) for start in range(0, len(points), BLOCK))
        return np.concatenate(
            [np.einsum("ij,ji->i", self.at(points[b]), values[:, column[b]]) for b in blocks]
        )

    def slopes(self) -> np.ndarray:
        """Return F_j'(z_k) in row k and column j."""
        gaps = np.subtract.outer(self.nodes, self.nodes)
        np.fill_diagonal(gaps, np.inf)
        slopes = self._weights / self._weights[:, None] / gaps
        np.fill_diagonal(slopes, -slopes.sum(axis=1))  # the F_j add up to 1, so their slopes add up to 0
        return slopes
