"""Reading a file of claims as people save it."""

from ruinlab._losses.reader import read_losses

__all__ = ["read_losses"]
