"""Currency signs and codes, and the check that a column keeps to one currency."""

import re

import pandas as pd

from ruinlab._losses.table import Column

# A list, not any three capitals, or the claim number CLM 104 would be money.
CODES = (
    "aed ars aud bdt bgn bmd brl cad chf clp cny cop czk dem dkk egp eur gbp ghs hkd hrk huf idr ils inr "
    "irr isk jpy kes krw kwd lkr mad mxn myr ngn nok nzd pen php pkr pln qar ron rsd rub sar sek sgd thb "
    "tnd try twd tzs uah ugx usd vnd xaf xof zar"
)
SIGNS = {
    "$": "usd cad aud nzd sgd hkd mxn ars clp cop twd bmd brl",
    "us$": "usd", "c$": "cad", "ca$": "cad", "a$": "aud", "au$": "aud", "nz$": "nzd", "s$": "sgd",
    "hk$": "hkd", "r$": "brl", "dollars": "usd cad aud nzd sgd hkd",
    "€": "eur", "euro": "eur", "euros": "eur", "£": "gbp", "¥": "jpy cny", "￥": "jpy cny", "円": "jpy",
    "元": "cny", "₹": "inr", "rs": "inr pkr lkr", "₩": "krw", "₽": "rub", "₺": "try",
    "₪": "ils", "₦": "ngn", "₱": "php", "₫": "vnd", "฿": "thb", "₴": "uah", "zł": "pln", "kč": "czk",
    "ft": "huf", "lei": "ron", "fr": "chf", "sfr": "chf", "kr": "dkk nok sek isk", "dkr": "dkk",
}  # fmt: skip
MEANINGS = {code: {code} for code in CODES.split()} | {sign: set(of.split()) for sign, of in SIGNS.items()}
CURRENCY = "(?:" + "|".join(map(re.escape, sorted(MEANINGS, key=len, reverse=True))) + r")\.?"


def require_one_currency(column: Column, first_places: dict[str, int]) -> None:
    """Raise unless all the marks, each given with the place of its first cell, can mean one currency."""
    seen: list[tuple[set[str], int]] = []
    for mark, place in first_places.items():
        plain = mark.casefold().rstrip(".")
        meanings = MEANINGS.get(plain, {plain})
        for earlier, earlier_place in seen:
            if not meanings & earlier:
                raise ValueError(
                    f"column {column.key!r} mixes currencies: {column.show(earlier_place)} and "
                    f"{column.show(place)}. Convert the amounts to one currency, or leave rows out with "
                    "skip_rows."
                )
        seen.append((meanings, place))


def check_currency_column(column: Column) -> None:
    firsts = pd.Series(column.cells, dtype=object).drop_duplicates()
    require_one_currency(column, {mark: place for place, mark in firsts.items() if mark})
