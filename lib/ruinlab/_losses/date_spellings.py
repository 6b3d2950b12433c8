"""Where the year, month, day and time stand in a date of a given shape."""

import re
from dataclasses import dataclass
from functools import lru_cache

from ruinlab._losses.vocabulary import BESIDE_DATE, fold, month_number

Span = tuple[int, int]

TIME = re.compile(
    r"(?:(?<=9)T|\bat\s)?(?P<hour>9{1,2}):(?P<minute>99)(?::(?P<second>99)(?:[.,](?P<fraction>9{1,6})9*)?)?"
    r"\s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:z|utc|gmt|ces?t|bst|[ecmp][sd]t)?(?:[-+]99(?::?99)?$)?",
    re.IGNORECASE,
)
SERIAL = re.compile(r"99999(?:[.,]9+)?")
ONLY_DATE_CHARACTERS = re.compile(r"(?:[^\W\d_]|[9\s,./'\u0300-\u036f\u2010-\u2015-])+")


@dataclass(frozen=True)
class DateSpelling:
    fields: dict[str, Span]  # "first" and "next" are a day and a month in an order yet to be found
    month: int | None = None  # when it is given by name
    half: str | None = None  # "a" or "p" on a twelve-hour clock
    certain: bool = True  # False if such a cell might as well be a number or a code


@lru_cache(maxsize=4096)
def date_spelling(shape: str) -> DateSpelling | None:
    if "9" not in shape or len(shape) > 80:
        return None
    if SERIAL.fullmatch(shape):
        return DateSpelling({"serial": (0, len(shape))}, certain=False)
    clock: dict[str, Span] = {}
    half = None
    if time := TIME.search(shape):
        clock = {name: time.span(name) for name in ("hour", "minute", "second", "fraction") if time[name]}
        half = time["half"] and time["half"].lower()
        shape = shape[: time.start()] + " " * len(time[0]) + shape[time.end() :]
    names = [word for word in re.findall(r"[^\W\d_]+", fold(shape)) if word not in BESIDE_DATE]
    month = month_number(names[0]) if len(names) == 1 else None
    if (names and not month) or not ONLY_DATE_CHARACTERS.fullmatch(shape):
        return None
    numbers = [match.span() for match in re.finditer("9+", shape)]
    if not month and [end - start for start, end in numbers] == [8]:
        start = numbers[0][0]
        packed = {"year": (start, start + 4), "month": (start + 4, start + 6), "day": (start + 6, start + 8)}
        return DateSpelling(packed | clock, half=half, certain=bool(clock))
    order = _field_order("".join(str(min(end - start, 9)) for start, end in numbers), named=bool(month))
    if not order:
        return None
    certain = bool(month) or len(order) == 3
    return DateSpelling(dict(zip(order, numbers, strict=True)) | clock, month, half, certain)


def _field_order(widths: str, named: bool) -> list[str]:
    """What the numbers in a date stand for, from how many digits each has."""
    with_name = {"[12][24]": "day year", "4[12]": "year day", "[24]": "year"}
    without = {
        "4[12][12]": "year month day",
        "[12][12][24]": "first next year",
        "4[12]": "year month",
        "[12]4": "month year",
        "4": "year",
    }
    orders = with_name if named else without
    return next((order.split() for pattern, order in orders.items() if re.fullmatch(pattern, widths)), [])
