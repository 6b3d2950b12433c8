"""The names of perils, with one spelling for each."""

import unicodedata

import numpy as np
import pandas as pd

from ruinlab._losses.table import Column


def read_perils(column: Column) -> pd.Series:
    """Names that differ only in case, spacing or a full stop all take their commonest spelling."""
    codes, distinct = pd.factorize(column.cells)
    names = [" ".join(unicodedata.normalize("NFC", name).split()) for name in distinct]
    keys = [unicodedata.normalize("NFKC", name).casefold().rstrip(".") for name in names]
    usual: dict[str, str | None] = {"": None}
    for code in np.argsort(-np.bincount(codes), kind="stable"):
        usual.setdefault(keys[code], names[code])
    return pd.Series(np.array([usual[key] for key in keys], dtype=object)[codes])
