"""Probability laws and the special functions behind them."""
