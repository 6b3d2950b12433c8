"""The cells of one sheet of an xlsx workbook.

Calamine reads the values quickly, but it shows an error such as #N/A, or a formula that was never
computed, as an empty cell, and it drops number formats. Where that could hide something, the far slower
openpyxl reads the sheet instead.
"""

import datetime
import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Callable
from contextlib import closing
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from ruinlab._losses.currencies import CURRENCY
from ruinlab._losses.kinds import kind_of
from ruinlab._losses.table import Cells, Stored, listing, plain_text

Rows = list[list[str]]

# A number format shows its currency as [$€-407], in quotes, or as a bare sign.
FORMAT_CURRENCY = re.compile(rf'\[\$({CURRENCY})[-\]]|"\s*({CURRENCY})\s*"|(?<!\[)([$€£¥])', re.IGNORECASE)
BUILT_IN_CURRENCY_FORMATS = {"5", "6", "7", "8", "42", "44"}
UNSAVED_FORMULA = re.compile(rb"f(?: [^<>]*/)?>\s*<(?:/(?:\w+:)?c>|(?:\w+:)?v\s*(?:/>|></))")
DAMAGE = (zipfile.BadZipFile, zlib.error, KeyError, OSError, ElementTree.ParseError, CalamineError)


def workbook_cells(raw: bytes, sheet: str | int | None) -> Cells:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        titles = [each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
        in_detail = _values_hide_something(raw)

        def read(title: str) -> Rows:
            if in_detail:
                return _detailed_rows(raw, title)
            values = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            return [list(map(_text, row)) for row in values]

        rows = _only_sheet(titles, read) if sheet is None else read(_named_sheet(titles, sheet))
    except DAMAGE as error:
        raise ValueError(f"path is not an xlsx workbook, or is damaged ({error}). Save it again.") from None
    width = max(map(len, rows), default=0)
    padded = [row if len(row) == width else row + [""] * (width - len(row)) for row in rows]
    return np.array(padded, dtype=object).reshape(len(rows), width)


def _only_sheet(titles: list[str], read: Callable[[str], Rows]) -> Rows:
    sheets = {title: read(title) for title in titles}
    found = [t for t, rows in sheets.items() if any(kind_of(c) == "number" for row in rows for c in row)]
    if len(found) > 1:
        raise ValueError(
            f"several sheets hold numbers: {listing(map(repr, found))}. "
            f"Name the one with the claims, as in sheet={found[0]!r}."
        )
    return sheets[found[0]] if found else []


def _named_sheet(titles: list[str], wanted: str | int) -> str:
    key = wanted.strip().casefold() if isinstance(wanted, str) else wanted
    for position, title in enumerate(titles):
        if key in (position, title.strip().casefold()):
            return title
    raise ValueError(
        f"sheet must be one of {listing(map(repr, titles))}, or a position from 0, not {wanted!r}"
    )


def _values_hide_something(raw: bytes) -> bool:
    """Whether the workbook has an error cell, a formula without a value, or formats in two currencies."""
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        archive.getinfo("xl/workbook.xml")  # calamine also opens other formats, which we cannot check
        currencies = set()
        for name in archive.namelist():
            if name.startswith("xl/worksheets/"):
                xml = archive.read(name)
                if b' t="e"' in xml or b" t='e'" in xml or UNSAVED_FORMULA.search(xml):
                    return True
            elif name == "xl/styles.xml":
                for style in ElementTree.fromstring(archive.read(name)).iter():
                    currencies.add(_currency(style.get("formatCode", "")))
                    # Every workbook defines such styles; one that cells use refers to its parent.
                    if style.get("numFmtId") in BUILT_IN_CURRENCY_FORMATS and "xfId" in style.attrib:
                        currencies.add(" $")
    return len(currencies - {""}) > 1


def _detailed_rows(raw: bytes, title: str) -> Rows:
    rows = _openpyxl_rows(raw, title, saved_values=False)
    if any(cell and cell.startswith("=") for row in rows for cell in row):
        for row, saved in zip(rows, _openpyxl_rows(raw, title, saved_values=True), strict=True):
            row[:] = [old if new is None else new for old, new in zip(row, saved, strict=True)]
    return [[cell or "" for cell in row] for row in rows]


def _openpyxl_rows(raw: bytes, title: str, saved_values: bool) -> list[list[str | None]]:
    from openpyxl import load_workbook  # slow to import, and seldom needed

    with warnings.catch_warnings():
        # It warns of styles and extensions that it would lose on saving, and we never save.
        warnings.filterwarnings("ignore", module="openpyxl")
        with closing(load_workbook(io.BytesIO(raw), read_only=True, data_only=saved_values)) as book:
            book[title].reset_dimensions()  # some programs record too small a range
            return [list(map(_detailed_text, row)) for row in book[title].iter_rows()]


def _detailed_text(cell: Any) -> str | None:
    if cell.value is None:
        return "" if cell.data_type == "str" else None  # the former is a formula whose value is ""
    if cell.data_type == "f" and not isinstance(cell.value, str):
        return getattr(cell.value, "text", None) or "=TABLE()"
    text = _text(cell.value)
    return Stored(text + _currency(cell.number_format)) if isinstance(text, Stored) else text


def _text(value: object) -> str:
    if type(value) in (int, float):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.date):
        return value.isoformat()
    return plain_text(str(value)).replace("\0", "").strip()


@lru_cache(maxsize=256)
def _currency(number_format: str) -> str:
    shown = FORMAT_CURRENCY.search(number_format)
    return " " + next(filter(None, shown.groups())) if shown else ""
