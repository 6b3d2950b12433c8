"""Ruin by simulation (chapter 4). It shares no numerics with the other solvers, so it can referee them."""

from ruinlab._solvers.simulation.method import Simulation

__all__ = ["Simulation"]
