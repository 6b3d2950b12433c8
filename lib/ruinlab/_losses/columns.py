"""Which columns hold the amount, the date and the peril."""

import re

import numpy as np

from ruinlab._losses import vocabulary as known
from ruinlab._losses.amounts import read_numbers, read_part
from ruinlab._losses.kinds import kinds_in
from ruinlab._losses.table import Column, listing

PART_TOLERANCE = 2e-3  # a total may be rounded apart from its parts
PART_AGREEMENT = 0.9  # the share of rows that must add up, leaving room for slips and notes


def named_column(columns: list[Column], argument: str, wanted: str | int) -> Column:
    if isinstance(wanted, str):
        found = [column for column in columns if column.name == wanted]
        found = found or [column for column in columns if known.fold(column.name) == known.fold(wanted)]
    else:
        found = [column for column in columns if column.position == wanted]
    if len(found) > 1:
        raise ValueError(
            f"{len(found)} columns are called {wanted!r}. Give the position of one, counted from 0: "
            + " or ".join(f"{argument}={column.position}" for column in found)
        )
    if not found:
        raise ValueError(
            f"{argument} must be one of the file's columns ({_keys(columns)}) or a position from 0, "
            f"not {wanted!r}"
        )
    return found[0]


def guess_date(columns: list[Column]) -> Column | None:
    found = [column for column in columns if _holds_dates(column)]
    occurred = [column for column in found if known.words(column.name) & known.OCCURRENCE]
    return _only(occurred or found, "date", ", or pass date=False")


def _holds_dates(column: Column) -> bool:
    name, kinds = known.words(column.name), kinds_in(column)
    if name & known.NOT_A_LOSS_DATE or not kinds:
        return False
    if 2 * kinds["date"] >= kinds.total():
        return True
    # "Paid to date" is money, and "data" is a date only in some languages.
    if not name & (known.DATE - {"data"}) or "to" in name or name & known.AMOUNT:
        return False
    return name <= known.DATE | known.OCCURRENCE or any(re.search(r"\d", c) for c in column.sample().cells)


def money_columns(columns: list[Column]) -> list[Column]:
    """The columns that may hold losses, as opposed to text, years, claim numbers or premiums."""
    found = [column for column in columns if _holds_money(column)]
    named = [column for column in found if known.words(column.name) & known.MONEY]
    counters = [column for column in found if column not in named and _counts_or_dates(column)]
    return [column for column in found if column not in counters or len(columns) == 1]


def _holds_money(column: Column) -> bool:
    name, kinds = known.words(column.name), kinds_in(column)
    if name & known.IDENTIFIER and not name & known.AMOUNT:
        return False
    if name & known.NOT_A_LOSS and not name & {"loss", "paid", "incurred"}:
        return False
    if name & (known.PERIL | known.KIND | known.CURRENCY) and not name & known.AMOUNT:
        return False
    # A column called "amount" counts whatever is in it, or its bad cells would make us read another.
    if name & known.AMOUNT or (name & known.MONEY and kinds["number"]):
        return True
    return 2 * kinds["number"] >= kinds.total() > 0


def _counts_or_dates(column: Column) -> bool:
    """Whether the cells are a running number, or years."""
    cells = [cell for cell in column.cells[column.filled][:50] if re.search(r"\d", cell)]
    if len(cells) < 2 or not all(re.fullmatch(r"[0-9]{1,15}", cell) for cell in cells):
        return False
    values = np.array(cells, dtype=np.int64)
    return bool(np.all(np.diff(values) == 1) or np.all((values >= 1950) & (values <= 2050)))


def find_parts(money: list[Column]) -> tuple[Column | None, list[Column]]:
    """A column called "total" and the other columns of money, if those add up to it."""
    totals = [column for column in money if known.words(column.name) & known.TOTAL]
    if len(totals) != 1 or len(money) < 3:
        return None, []
    total, parts = totals[0], [column for column in money if column is not totals[0]]
    places = np.flatnonzero(total.filled)
    places = places[:: len(places) // 400 + 1]
    for decimal in ".,":
        whole = read_numbers(total[places], decimal)
        added = np.sum([read_part(part[places], decimal) for part in parts], axis=0)
        legible = (added != 0) & np.isfinite(added + whole)
        agree = np.isclose(added, whole, rtol=PART_TOLERANCE, atol=0)[legible]
        if 2 * len(agree) > len(places) and agree.mean() >= PART_AGREEMENT:
            return total, parts
    return None, []


def guess_amount(money: list[Column], columns: list[Column]) -> Column:
    named = [column for column in money if known.words(column.name) & (known.MONEY | known.CLAIM)]
    # Beside "building" and "contents", a lone "damage" or "claim" may be just another part.
    plain = known.AMOUNT | {"loss", "losses"}
    sure = len(named) == 1 and known.words(named[0].name) & plain
    found = _only(named if sure else money, "amount")
    if not found:
        raise ValueError(f"no column looks like the amount. Name one of {_keys(columns)} with amount=.")
    return found


def guess_peril(columns: list[Column], has_header: bool) -> Column | None:
    columns = [column for column in columns if column.filled.any()]
    if not has_header:
        texts = [column for column in columns if 2 * kinds_in(column)["text"] > kinds_in(column).total()]
        labels = [column for column in texts if not re.search(r"\d", "".join(column.sample().cells))]
        return _only(labels, "peril", ", or pass peril=False")
    names = {column: known.words(column.name) for column in columns}
    found = (
        [column for column, name in names.items() if name and name <= {"peril", "perils"}]
        or [column for column, name in names.items() if name & known.PERIL]
        or [c for c, name in names.items() if name & known.KIND and name <= known.KIND | known.BESIDE_KIND]
    )
    return _only(found, "peril", ", or pass peril=False")


def _only(found: list[Column], argument: str, other_remedy: str = "") -> Column | None:
    if len(found) > 1:
        raise ValueError(
            f"several columns could be the {argument}: {_keys(found)}. "
            f"Name one, as in {argument}={found[0].key!r}{other_remedy}."
        )
    return found[0] if found else None


def _keys(columns: list[Column]) -> str:
    return listing(repr(column.key) for column in columns)
