"""The look of the book's figures, formulas and numbers."""

import math
import sys
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import matplotlib as mpl
import sympy
from cycler import cycler

# Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
COLOURS: Mapping[str, str] = MappingProxyType(
    {
        "blue": "#0072B2",
        "red": "#D55E00",
        "green": "#009E73",
        "orange": "#E69F00",
        "purple": "#CC79A7",
        "sky": "#56B4E9",
        "black": "#222222",
        "grey": "#8A8A8A",
    }
)
GRID = "#E4E4E4"

# Figures keep a white ground in the dark theme, and type large enough to survive a phone's width.
STYLE: dict[Any, Any] = {
    "figure.figsize": (6.6, 3.9),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "savefig.facecolor": "white",
    "font.size": 11.5,
    "axes.facecolor": "white",
    "axes.prop_cycle": cycler(color=list(COLOURS.values())),
    "axes.titlesize": 11.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "lines.linewidth": 1.9,
    "lines.markersize": 5,
    "legend.fontsize": 10.5,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "image.cmap": "viridis",
}

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def use_style() -> None:
    """Give Matplotlib the book's style, and have SymPy show its results as typeset formulas."""
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if ipython else None
    if hasattr(shell, "kernel"):
        from matplotlib_inline.backend_inline import set_matplotlib_formats

        set_matplotlib_formats("retina")
        sympy.init_printing(use_latex="mathjax", print_builtin=False)
    mpl.rcParams.update(STYLE)


class _Unescaped(str):
    """A page shows the ``repr`` of a value, where a plain string would spell out its no-break spaces."""

    __slots__ = ()

    def __repr__(self) -> str:
        return f"'{self}'"


def scientific(value: float, digits: int = 2) -> str:
    """A number in scientific notation, as plain text for a sentence.

    Its spaces are no-break ones. In a chapter's prose, do not put it inside a longer string: they would show
    escaped.

    Parameters
    ----------
    value : float
        The number.
    digits : int
        How many significant digits to keep.

    Examples
    --------
    >>> from ruinlab import book
    >>> book.scientific(0.0000314)
    '3.1 × 10⁻⁵'
    """  # noqa: RUF002
    if not isinstance(digits, int) or digits < 1:
        raise ValueError(f"digits must be a whole number of at least 1, not {digits!r}")
    value = float(value)
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".replace("-", "\N{MINUS SIGN}", value < 0).split("e")
    power = str(int(exponent)).translate(SUPERSCRIPTS)
    return _Unescaped(f"{mantissa}\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}10{power}")
