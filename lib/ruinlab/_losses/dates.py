"""A column of dates, read in one order of day and month throughout."""

import datetime
from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from ruinlab._losses.date_spellings import date_spelling
from ruinlab._losses.table import Column, quoted

Fields = dict[str, NDArray[np.int64]]
Dates = NDArray[np.datetime64]

SERIAL_ZERO = np.datetime64("1899-12-30", "s")  # the day that spreadsheets count from
YEARS = (1600, 2200)  # a year outside these is a slip, or a placeholder such as 9999
SERIAL_PLACEHOLDER = 99999  # "unknown", though it would count as a day in 2173


def read_dates(column: Column, dayfirst: bool | None) -> Dates:
    fields = _fields(column)
    order = _find_order(column, fields) if dayfirst is None else dayfirst
    dates = _assemble(fields, order)
    bad = np.flatnonzero(np.isnat(dates))
    if len(bad):
        cell = column.cells[bad[0]]
        reading = f" with dayfirst={order}" if fields["unordered"][bad[0]] else ""
        problem = f"{quoted(cell)} is not a date{reading}" if cell else "the date is empty"
        raise column.bad_cells(bad, problem, "; date=False reads the file without dates")
    return dates


def _fields(column: Column) -> Fields:
    """The numbers in each cell. Cells that are no date keep the year 0."""
    fields: Fields = defaultdict(lambda: np.zeros(len(column.cells), np.int64))
    fields["month"] += 1
    fields["day"] += 1
    for shape, places in column.shapes.items():
        form = date_spelling(shape)
        if not form:
            continue
        if "serial" in form.fields:
            days = np.array([float(cell.replace(",", ".")) for cell in column.cells[places]])
            fields["serial"][places] = np.where(days < SERIAL_PLACEHOLDER, np.rint(days * 86400), 0)
            continue
        digits = column.cells[places].astype(f"U{len(shape)}").view(np.int32).reshape(len(places), -1)
        for name, (start, end) in form.fields.items():
            width = 6 if name == "fraction" else end - start
            powers = 10 ** (width - 1 - np.arange(end - start))
            fields[name][places] = (digits[:, start:end] - ord("0")) @ powers
        if form.month:
            fields["month"][places] = form.month
        if form.half:
            fields["hour"][places] += 12 * (form.half == "p") * (fields["hour"][places] < 12)
            fields["hour"][places] -= 12 * (form.half == "a") * (fields["hour"][places] == 12)
        fields["unordered"][places] = "first" in form.fields
        start, end = form.fields["year"]
        if end - start == 2:
            fields["short"][places] = 1
            fields["year"][places] = _full_year(fields["year"][places])
    return fields


def _full_year(short: NDArray[np.int64]) -> NDArray[np.int64]:
    """Losses lie in the past, so a two-digit year is the latest that is not beyond next year."""
    latest = datetime.date.today().year + 1
    return latest - (latest - short) % 100


def _find_order(column: Column, fields: Fields) -> bool:
    """Whether the day comes first, if the column shows it."""
    first, following = fields["first"], fields["next"]
    _refuse_year_first(column, fields)
    day_first = np.flatnonzero((first > 12) & (first <= 31) & (following <= 12))
    month_first = np.flatnonzero((following > 12) & (following <= 31) & (first <= 12))
    if len(day_first) and len(month_first):
        raise ValueError(
            f"column {column.key!r} has the day first in {column.show(day_first[0])} but the month first "
            f"in {column.show(month_first[0])}. Mend the file; dayfirst=True or dayfirst=False will list "
            "the rows that disagree."
        )
    either = np.flatnonzero((first != following) & (first <= 12) & (following <= 12))
    if len(either) and not len(day_first) and not len(month_first):
        raise ValueError(
            f"column {column.key!r} is ambiguous: every date, such as {column.show(either[0])}, can be read "
            "with the day or the month first. Pass dayfirst=True or dayfirst=False."
        )
    return not len(month_first)


def _refuse_year_first(column: Column, fields: Fields) -> None:
    """21-03-15 may be year, month, day. The sign of it is "years" strewn over decades like days."""
    short = np.flatnonzero(fields["short"] & fields["unordered"])
    if not len(short):
        return
    first, middle, year = (fields[name][short] for name in ("first", "next", "year"))
    possible = np.all((middle <= 12) & (year % 100 >= 1) & (year % 100 <= 31))
    if possible and np.ptp(year) > 2 * np.ptp(_full_year(first)) + 3:
        raise ValueError(
            f"column {column.key!r} is ambiguous: dates such as {column.show(short[0])} may begin with the "
            "year. If they do, save them with four-digit years; if not, pass dayfirst=True or dayfirst=False."
        )


def _assemble(fields: Fields, dayfirst: bool) -> Dates:
    """The dates, with NaT where the calendar or the clock has no such entry."""
    day_field, month_field = ("first", "next") if dayfirst else ("next", "first")
    day = np.where(fields["unordered"], fields[day_field], fields["day"])
    month = np.where(fields["unordered"], fields[month_field], fields["month"])
    year, hour, minute, second = (fields[name] for name in ("year", "hour", "minute", "second"))
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    valid = (year >= YEARS[0]) & (year <= YEARS[1]) & (month >= 1) & (month <= 12)
    valid &= (days.astype("datetime64[M]") == months) & (hour < 24) & (minute < 60) & (second < 60)
    clock = (((hour * 60 + minute) * 60 + second) * 10**6 + fields["fraction"]).astype("timedelta64[us]")
    dates = np.where(valid, days + clock, np.datetime64("NaT", "us"))
    return np.where(fields["serial"] > 0, SERIAL_ZERO + fields["serial"].astype("timedelta64[s]"), dates)
