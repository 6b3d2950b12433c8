"""What sort of thing a cell holds."""

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from ruinlab._losses.amounts import spelling
from ruinlab._losses.date_spellings import date_spelling
from ruinlab._losses.table import Column, shape_of

Kind = Literal["empty", "number", "date", "text"]


def kind_of(cell: str) -> Kind:
    if not cell:
        return "empty"
    shape = shape_of(cell)
    if spelling(shape) or (cell.startswith("=") and cell.strip("=")):
        return "number"
    date = date_spelling(shape)
    return "date" if date and date.certain else "text"


def is_record(cells: Iterable[str]) -> bool:
    """Whether a row holds a number or a date, as a claim does and a heading does not."""
    return any(kind_of(cell) in ("number", "date") for cell in cells)


def kinds_in(column: Column) -> Counter[Kind]:
    return Counter(kind_of(cell) for cell in column.sample().cells)
