"""Cells as text, with the row numbers that a spreadsheet shows beside them."""

import re
import string
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Cells = NDArray[np.object_]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

ALL_NINES = bytes.maketrans(b"012345678", b"999999999")
INVISIBLE = "\u200b\u200e\u200f\u202a\u202b\u202c\u202d\u202e\u2060\ufeff"
FULL_WIDTH_SHIFT = 0xFEE0  # from an ASCII character to its wide twin
PLAIN = dict.fromkeys(INVISIBLE, "") | {
    chr(ord(narrow) + FULL_WIDTH_SHIFT): narrow for narrow in string.ascii_letters + string.digits + ".-"
}
LISTED = 10  # a message lists this many items and counts the rest


class Stored(str):
    """A number that a workbook holds as a number, so that its point is certainly a decimal point."""

    __slots__ = ()


def shape_of(cell: str) -> str:
    """The cell with every digit turned into 9. A million cells have few shapes, so we parse those."""
    return cell.encode().translate(ALL_NINES).decode()


def plain_text(text: str) -> str:
    """Text without invisible marks, colour codes, or full-width digits and letters."""
    if "\x1b" in text:
        text = re.sub(r"\x1b\[[0-9;]*m", "", text)
    if not text.isascii():
        for odd, plain in PLAIN.items():
            text = text.replace(odd, plain)
    return text


def listing(items: Iterable[object]) -> str:
    texts = [str(item) for item in items]
    rest = f" and {len(texts) - LISTED} more" if len(texts) > LISTED else ""
    return ", ".join(texts[:LISTED]) + rest


def quoted(cell: str) -> str:
    return repr(cell if len(cell) <= 60 else cell[:57] + "...")


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    position: int  # from 0
    cells: Cells
    rows: Indices

    def __getitem__(self, chosen: Any) -> "Column":
        return Column(self.name, self.position, self.cells[chosen], self.rows[chosen])

    @property
    def key(self) -> str | int:
        """What the user would pass to name this column."""
        return self.name or self.position

    @cached_property
    def filled(self) -> Mask:
        return self.cells != ""

    @cached_property
    def shapes(self) -> dict[str, Indices]:
        """The places of the cells of each shape, in order of first appearance."""
        if not len(self.cells):
            return {}
        shapes = np.array(shape_of("\0".join(self.cells.tolist())).split("\0"), dtype=object)
        codes, distinct = pd.factorize(shapes)
        groups = np.split(np.argsort(codes, kind="stable"), np.cumsum(np.bincount(codes))[:-1])
        return dict(zip(distinct, groups, strict=True))

    def sample(self, size: int = 400) -> "Column":
        """Filled cells spread evenly down the column."""
        places = np.flatnonzero(self.filled)
        return self[places[:: len(places) // size + 1]]

    def show(self, place: int) -> str:
        return f"row {self.rows[place]} ({quoted(self.cells[place])})"

    def bad_cells(self, places: Indices, problem: str, other_remedy: str = "") -> ValueError:
        """The error for cells that cannot be read. `problem` describes the first of them."""
        rows = self.rows[places]
        others = f" Other rows that cannot be read: {listing(rows[1:])}." if len(rows) > 1 else ""
        skip = ", ".join(map(str, rows[:LISTED])) + (", ..." if len(rows) > LISTED else "")
        return ValueError(
            f"row {rows[0]}, column {self.key!r}: {problem}.{others} "
            f"Mend the file, or pass skip_rows=[{skip}] to do without{other_remedy}."
        )


def row_cells(columns: list[Column], place: int) -> list[str]:
    return [column.cells[place] for column in columns]
