"""The cells of one sheet of an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from contextlib import closing
from functools import lru_cache
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from ruinlab._losses.currencies import CURRENCY
from ruinlab._losses.kinds import kind_of
from ruinlab._losses.table import Cells, Stored, listing

# A number format shows its currency as [$€-407], in quotes, or as a bare sign.
FORMAT_CURRENCY = re.compile(rf'\[\$({CURRENCY})[-\]]|"\s*({CURRENCY})\s*"|(?<!\[)([$€£¥])', re.IGNORECASE)


def workbook_cells(raw: bytes, sheet: str | int | None) -> Cells:
    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would lose on saving, and we never save.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _read(raw, sheet)
    except (zipfile.BadZipFile, KeyError, OSError, ParseError) as error:
        raise ValueError(f"path is not an xlsx workbook, or is damaged ({error}). Save it again.") from None


def _read(raw: bytes, sheet: str | int | None) -> Cells:
    from openpyxl import load_workbook  # slow to import, and most files are text

    with closing(load_workbook(io.BytesIO(raw), read_only=True)) as book:
        for page in book.worksheets:
            page.reset_dimensions()  # some programs record too small a range, which would cut rows off
        chosen = _choose_sheet(book.worksheets, sheet)
        rows = [[_text(cell) for cell in row] for row in chosen.iter_rows()]
    if any(cell.startswith("=") for row in rows for cell in row):
        with closing(load_workbook(io.BytesIO(raw), read_only=True, data_only=True)) as book:
            book[chosen.title].reset_dimensions()
            for row, saved in zip(rows, book[chosen.title].iter_rows(), strict=True):
                for position, cell in enumerate(saved):
                    if cell.value is not None or cell.data_type == "str":  # the latter: a saved ""
                        row[position] = _text(cell)
    cells = np.full((len(rows), max(map(len, rows), default=0)), "", dtype=object)
    for number, row in enumerate(rows):
        cells[number, : len(row)] = row
    return cells


def _choose_sheet(sheets: list[Any], wanted: str | int | None) -> Any:
    if wanted is None:
        found = [sheet for sheet in sheets if len(sheets) == 1 or _has_numbers(sheet)] or sheets[:1]
        if len(found) > 1:
            raise ValueError(
                f"several sheets hold numbers: {listing(repr(sheet.title) for sheet in found)}. "
                f"Name the one with the claims, as in sheet={found[0].title!r}."
            )
        return found[0]
    for position, sheet in enumerate(sheets):
        if wanted == position or (isinstance(wanted, str) and _plain(wanted) == _plain(sheet.title)):
            return sheet
    raise ValueError(
        f"sheet must be one of {listing(repr(sheet.title) for sheet in sheets)}, or a position from 0, "
        f"not {wanted!r}"
    )


def _plain(title: str) -> str:
    return title.strip().casefold()


def _has_numbers(sheet: Any) -> bool:
    return any(kind_of(_text(cell)) == "number" for row in sheet.iter_rows() for cell in row)


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if type(value) in (int, float):
        return Stored(repr(value) + _unit(cell.number_format))
    if isinstance(value, datetime.date):
        return value.isoformat()
    if cell.data_type == "f" and not isinstance(value, str):
        return getattr(value, "text", None) or "=TABLE()"
    return str(value).replace("\0", "").strip()


@lru_cache(maxsize=256)
def _unit(number_format: str) -> str:
    if "%" in number_format:
        return " (a percentage)"
    shown = FORMAT_CURRENCY.search(number_format)
    return " " + next(filter(None, shown.groups())) if shown else ""
