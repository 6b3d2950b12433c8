"""From a file of claims to a frame of amounts, dates and perils. Chapter 16 puts it to use."""

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from ruinlab._losses.amounts import check_amounts, find_decimal, read_numbers, read_part
from ruinlab._losses.arguments import check_choice, check_spellings, row_numbers
from ruinlab._losses.currencies import check_currency_column
from ruinlab._losses.dates import read_dates
from ruinlab._losses.header import find_table
from ruinlab._losses.layout import Layout, find_layout
from ruinlab._losses.notes import find_notes
from ruinlab._losses.perils import read_perils
from ruinlab._losses.slips import refuse_long_rows, refuse_split_amounts
from ruinlab._losses.table import Cells, Column, listing
from ruinlab._losses.text_file import text_cells
from ruinlab._losses.totals import find_totals
from ruinlab._losses.workbook import workbook_cells

ZIP_SIGNATURE = b"PK\x03\x04"
OLD_OFFICE_SIGNATURE = b"\xd0\xcf\x11\xe0"


def read_losses(
    path: str | os.PathLike[str],
    *,
    amount: str | int | None = None,
    date: str | int | Literal[False] | None = None,
    peril: str | int | Literal[False] | None = None,
    decimal: Literal[".", ","] | None = None,
    dayfirst: bool | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    skip_rows: Iterable[int] = (),
    keep_rows: Iterable[int] = (),
) -> pd.DataFrame:
    """Read a CSV, TSV or xlsx file with one claim to a row.

    The encoding, the separator, the header and the spelling of numbers and dates are found from the
    file. Start with the path alone: where the file is ambiguous, the error names the keyword to add.

    Parameters
    ----------
    path : str or path
        The file. Its contents, not its extension, tell the format.
    amount, date, peril : str or int, optional
        The column's name, in any letter case, or its position from 0. ``date=False`` and
        ``peril=False`` do without that column.
    decimal : {".", ","}, optional
        The decimal mark, for amounts such as 1.250.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    encoding : str, optional
        The code page of a text file that is neither Unicode nor Western European.
    sheet : str or int, optional
        The sheet's name, or its position from 0.
    skip_rows, keep_rows : list of int, optional
        Rows to leave out, and rows that are claims although they look like totals. Rows are numbered
        from 1, as a spreadsheet shows them.

    Returns
    -------
    pandas.DataFrame
        The claims in the file's order: ``amount``, and ``date`` and ``peril`` where the file has them.
        If the amount is a total of other columns, ``attrs["parts"]`` lists them, and each can be read
        with ``amount=``.

    Raises
    ------
    ValueError
        If a cell is bad or the file is ambiguous. The message names the row or the column.

    Warns
    -----
    UserWarning
        If rows were left out because they are totals, notes or repeated headers. It lists them.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> import ruinlab as rl
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "claims.csv")
    ...     _ = path.write_text("Date;Cause;Paid\\n31.01.2024;fire;1.250,50 kr\\n02.03.2024;flood;980 kr\\n")
    ...     rl.read_losses(path)
       amount       date  peril
    0  1250.5 2024-01-31   fire
    1   980.0 2024-03-02  flood
    """
    check_choice("amount", amount)
    check_choice("date", date, optional=True)
    check_choice("peril", peril, optional=True)
    check_choice("sheet", sheet)
    check_spellings(decimal, dayfirst, encoding)
    cells = _read_cells(path, encoding, sheet)
    skipped = row_numbers("skip_rows", skip_rows, len(cells))
    kept = row_numbers("keep_rows", keep_rows, len(cells))
    if skipped & kept:
        raise ValueError(f"skip_rows and keep_rows must not share a row, but both have {min(skipped & kept)}")

    names = [name for name in (amount, date, peril) if isinstance(name, str)]
    columns, above = find_table(cells, skipped, names)
    layout = find_layout(columns, amount, date, peril)
    frame, left_out = _read_claims(columns, layout, decimal, dayfirst, kept)
    if left_out := above | left_out:
        rows = listing(f"row {row} ({reason})" for row, reason in sorted(left_out.items()))
        advice = "Confirm this with skip_rows, or keep a claim that was taken for a total with keep_rows."
        warnings.warn(f"left out as no claim: {rows}. {advice}", UserWarning, stacklevel=2)
    return frame


def _read_cells(path: str | os.PathLike[str], encoding: str | None, sheet: str | int | None) -> Cells:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the path of a CSV, TSV or xlsx file, not {type(path).__name__}")
    file = Path(path).expanduser()
    if file.is_dir():
        raise ValueError(f"path must be a CSV, TSV or xlsx file, but {str(path)!r} is a folder")
    raw = file.read_bytes()
    if raw.startswith(OLD_OFFICE_SIGNATURE):
        raise ValueError("path is an xls workbook or has a password. Save it as plain xlsx or as CSV.")
    if raw.startswith(ZIP_SIGNATURE):
        return workbook_cells(raw, sheet)
    if sheet is not None:
        raise ValueError("sheet is for xlsx workbooks, but path is a text file")
    return text_cells(raw, encoding)


def _read_claims(
    columns: list[Column], layout: Layout, decimal: str | None, dayfirst: bool | None, kept: set[int]
) -> tuple[pd.DataFrame, dict[int, str]]:
    """The claims, and what each of the other rows is."""
    amount, is_part = layout.amount, layout.amount in layout.parts
    # A part is read from the same rows as its total, so that the two line up.
    whole = layout.total if layout.total and is_part else amount
    decimal = decimal or find_decimal(amount, [column for column in layout.money if column is not amount])
    values = read_numbers(whole, decimal)

    claims = np.ones(len(values), bool)
    undecided = ~np.isin(amount.rows, list(kept))
    notes = find_notes(columns, whole, layout.date, values)
    notes = {place: note for place, note in notes.items() if undecided[place]}
    undecided[list(notes)] = False
    others = [column for column in columns if column is not whole and column not in layout.money]
    left_out = notes | find_totals(others, whole, layout.date, values, undecided)
    claims[list(left_out)] = False
    if not claims.any():
        raise ValueError(f"the file holds no claims, only totals or notes (rows {listing(amount.rows)})")

    refuse_long_rows(columns, claims)
    refuse_split_amounts(columns, amount, claims & undecided)
    if is_part:
        values = read_part(amount, decimal)
    check_amounts(amount, values, claims, decimal)
    if layout.currency:
        check_currency_column(layout.currency[claims])
    frame = pd.DataFrame({"amount": values[claims]})
    if layout.date:
        frame["date"] = read_dates(layout.date if claims.all() else layout.date[claims], dayfirst)
    if layout.peril:
        frame["peril"] = read_perils(layout.peril[claims])
    if amount is layout.total:
        frame.attrs["parts"] = [part.key for part in layout.parts]
    return frame, {amount.rows[place]: reason for place, reason in left_out.items()}
