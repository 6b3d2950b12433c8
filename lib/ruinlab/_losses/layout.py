"""The role of each column, from the user's choices and our guesses."""

from dataclasses import dataclass

from ruinlab._losses import vocabulary as known
from ruinlab._losses.columns import (
    find_parts,
    guess_amount,
    guess_date,
    guess_peril,
    money_columns,
    named_column,
)
from ruinlab._losses.currencies import CODES
from ruinlab._losses.table import Column

Choice = str | int | None


@dataclass(frozen=True)
class Layout:
    amount: Column
    date: Column | None
    peril: Column | None
    currency: Column | None
    money: list[Column]  # every column that may hold losses
    total: Column | None  # the sum of `parts`, in a file that has both
    parts: list[Column]


def find_layout(columns: list[Column], amount: Choice, date: Choice, peril: Choice) -> Layout:
    choices = {"amount": amount, "date": date, "peril": peril}
    named = {
        argument: named_column(columns, argument, choice)
        for argument, choice in choices.items()
        if choice is not None and choice is not False
    }
    if len(set(named.values())) < len(named):
        raise ValueError(f"{' and '.join(named)} must name different columns")
    free = [column for column in columns if column not in named.values()]
    dates = guess_date(free) if date is None else named.get("date")
    money = money_columns([column for column in columns if column not in (dates, named.get("peril"))])
    total, parts = find_parts(money)
    amounts = named.get("amount") or total or guess_amount(money, columns)
    rest = [column for column in free if column not in (amounts, dates, *parts)]
    has_header = any(column.name for column in columns)
    perils = guess_peril(rest, has_header) if peril is None else named.get("peril")
    return Layout(amounts, dates, perils, _currency_column(rest, amounts), money, total, parts)


def _currency_column(columns: list[Column], amount: Column) -> Column | None:
    """The column that gives the amounts' currency, unless their heading gives it, as "Amount EUR" does."""
    if known.words(amount.name) & set(CODES.split()) or set(amount.name) & set("€£"):
        return None
    names = {column: known.words(column.name) for column in columns}
    plain = known.CURRENCY | known.CLAIM | known.MONEY | {"code"}
    return next((column for column, name in names.items() if name & known.CURRENCY and name <= plain), None)
