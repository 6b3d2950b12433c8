"""Ruin probabilities with honest error bounds.

The names below are the public interface. Whatever starts with an underscore may change.
"""

from ruinlab._laws.fbm import sample_fbm
from ruinlab._model.estimate import AccuracyWarning, Estimate
from ruinlab._model.risk_model import FractionalNoise, Peril, RiskModel
from ruinlab._solvers.collocation import Collocation

__all__ = [
    "AccuracyWarning",
    "Collocation",
    "Estimate",
    "FractionalNoise",
    "Peril",
    "RiskModel",
    "sample_fbm",
]
