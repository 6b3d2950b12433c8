"""The cells of a CSV or TSV file."""

import csv
import io
import itertools
import re

import numpy as np
import pandas as pd

from ruinlab._losses.currencies import CURRENCY
from ruinlab._losses.decoding import decode
from ruinlab._losses.kinds import is_record, kind_of
from ruinlab._losses.table import Cells, plain_text

SEPARATORS = "\t;|,"  # the comma is last, so that it loses a tie: it may be a decimal comma
SAMPLE_LINES = 300
SINGLE_COLUMN = "\x1f"  # a separator that no one types


def text_cells(raw: bytes, encoding: str | None) -> Cells:
    """One row of cells for each row that a spreadsheet would show."""
    text = plain_text(decode(raw, encoding))
    if re.search(r"[\x01-\x08]", text[:2000]) or text.startswith("%PDF"):
        raise ValueError("path must be a CSV, TSV or xlsx file, but this one is neither text nor a workbook")
    # A spreadsheet obeys a first line "sep=;" and does not show it.
    declared = re.match(r'"?sep=([\t -~])"?[\t;, ]*\n', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    if not text.strip():
        return np.empty((0, 0), dtype=object)
    lines = [
        line[:5000] for line in itertools.islice(io.StringIO(text.lstrip("\n")[:1_000_000]), SAMPLE_LINES)
    ]
    separator = declared[1] if declared else _find_separator([line for line in lines if line.strip()])
    cells = _split(text, separator)
    if len(cells) < text.count("\n") + (not text.endswith("\n")):
        _refuse_swallowed_rows(cells, separator)
    return np.asarray(np.frompyfunc(str.strip, 1, 1)(cells))


def _fields(line: str, separator: str) -> list[str]:
    return [field.strip() for field in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _find_separator(lines: list[str]) -> str:
    """The separator that frees a number or a date on the most lines."""

    def records(separator: str) -> int:
        return sum(len(row) > 1 and is_record(row) for row in (_fields(line, separator) for line in lines))

    best = max(SEPARATORS, key=records)
    return SINGLE_COLUMN if best == "," and _commas_are_in_numbers(lines) else best


def _commas_are_in_numbers(lines: list[str]) -> bool:
    """Whether lines such as 12,5 are one column. The header tells; failing that, a running number."""
    whole = [kind_of(line.strip()) == "number" for line in lines]
    split = [is_record(_fields(line, ",")) for line in lines]
    if 2 * sum(whole) <= sum(split):
        return False
    start = whole.index(True)
    if start:
        header = _fields(lines[split.index(True) - 1 if not split[0] else start - 1], ",")
        return len(header) == 1 or bool(re.fullmatch(CURRENCY, header[-1], re.IGNORECASE))
    counted = all(line.startswith(f"{number},") for number, line in enumerate(lines, 1))
    return len(lines) < 3 or not counted


def _split(text: str, separator: str) -> Cells:
    # pandas takes the width from the first line, so we give it a line as wide as any seen so far.
    width = max(line.count(separator) for line in text[:100_000].split("\n")) + 1
    while True:
        try:
            frame = pd.read_csv(
                io.BytesIO(f"{separator.join('x' * width)}\n{text}".encode()),
                sep=separator,
                header=None,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                low_memory=False,
            )
        except pd.errors.ParserError as error:
            if wider := re.search(r"saw (\d+)", str(error)):
                width = int(wider[1])
                continue
            opened = re.search(r"starting at row (\d+)", str(error))
            problem = f"row {opened[1]} opens a quotation mark that is never closed" if opened else error
            raise ValueError(f"{problem}. Mend the file.") from None
        return frame.to_numpy()[1:]


def _refuse_swallowed_rows(cells: Cells, separator: str) -> None:
    """Two stray quotation marks turn the claims between them into one cell of text."""
    for row, position in np.argwhere(np.frompyfunc(lambda cell: "\n" in cell, 1, 1)(cells)):
        cell = cells[row, position]
        separators = np.flatnonzero(cells[row] != "")[-1]
        whole_rows = cell.count(separator) >= cell.count("\n") * separators
        in_step = cell.rsplit("\n", 1)[1].count(separator) == position
        if (
            whole_rows
            and in_step
            and is_record(map(str.strip, cell.replace("\n", separator).split(separator)))
        ):
            raise ValueError(
                f"row {row + 1} opens a quotation mark that takes in the rows below it. Mend the file."
            )
