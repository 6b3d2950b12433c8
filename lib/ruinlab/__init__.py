"""Ruin probabilities with honest error bounds."""
