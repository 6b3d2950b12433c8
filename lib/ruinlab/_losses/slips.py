"""Rows whose cells have slipped to the right, as when 1,250 is written without quotes between commas."""

import re

import numpy as np

from ruinlab._losses import vocabulary as known
from ruinlab._losses.table import Column, Mask, Stored


def refuse_long_rows(columns: list[Column], claims: Mask) -> None:
    """Most slips push a cell beyond the header."""
    last = max((column.position for column in columns if column.name), default=None)
    if last is None:
        usual = [column for column in columns if 2 * column.filled[claims].sum() > claims.sum()]
        last = usual[-1].position if usual else columns[-1].position
    for column in columns:
        long = np.flatnonzero(column.filled & claims)
        if column.position > last and len(long):
            raise column.bad_cells(
                long,
                f"{column.cells[long[0]]!r} lies beyond the table's last column, so the row may have slipped "
                "(a cell that contains the separator needs quotes, and an extra column needs a heading)",
            )


def refuse_split_amounts(columns: list[Column], amount: Column, claims: Mask) -> None:
    """If a column of remarks follows the amount, it takes the second half and the row looks whole."""
    following = next((column for column in columns if column.position == amount.position + 1), None)
    if following is None or not known.words(following.name) & known.REMARK:
        return
    for shape, places in following.shapes.items():
        if not re.fullmatch(r"99|999(\.9+)?", shape):
            continue
        for place in places[claims[places]]:
            cell = amount.cells[place]
            if re.fullmatch(r"\D*\d{1,3}", cell) and not isinstance(cell, Stored):
                row = amount.rows[place]
                raise ValueError(
                    f"{amount.show(place)} is followed by {following.cells[place]!r} in column "
                    f"{following.key!r}, as if a comma had split the amount. Put the amount in quotes, or "
                    f"pass keep_rows=[{row}] if the row is right."
                )
