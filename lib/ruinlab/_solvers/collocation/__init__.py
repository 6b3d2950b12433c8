"""Finite-time ruin with one polynomial in the reserve (chapters 5 and 6)."""

from ruinlab._solvers.collocation.method import Collocation

__all__ = ["Collocation"]
