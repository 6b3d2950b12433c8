import pandas as pd
import pytest


def column(*cells):
    return "date;amount\n" + "".join(f"{cell};{10 + 7 * row}.5\n" for row, cell in enumerate(cells))


@pytest.mark.parametrize(
    "cell",
    ["1994-03-25", "1994/3/25", "1994.03.25", "19940325", "25/03/1994", "3/25/1994", "25.03.1994",
     "25-3-94", "3/25/94", "25. 3. 1994", "25 Mar 1994", "25-MAR-94", "25MAR1994", "March 25, 1994",
     "25th of March 1994", "Friday, March 25, 1994", "25. März 1994", "25 de marzo de 1994", "25 mars 1994",
     "1994年3月25日", "34418", "34418,0", "1994-03-25 00:00:00", "3/25/1994 12:00 AM"],
)  # fmt: skip
def test_spellings_of_a_day(read, cell):
    assert read(column(cell)).date.tolist() == [pd.Timestamp(1994, 3, 25)]


@pytest.mark.parametrize(
    ("cell", "moment"),
    [
        ("25.03.1994 18:30", "1994-03-25 18:30"),
        ("3/25/94 6:30:05 p.m.", "1994-03-25 18:30:05"),
        ("3/25/94 12:30 PM", "1994-03-25 12:30"),
        ("1994-03-25T18:30:00.25Z", "1994-03-25 18:30:00.25"),
        ("1994-03-25T23:30:00-05:00", "1994-03-25 23:30"),
        ("34418.75", "1994-03-25 18:00"),
        ("1994-03", "1994-03-01"),
        ("Mar-94", "1994-03-01"),
        ("1994", "1994-01-01"),
        ("29/02/2020", "2020-02-29"),
    ],
)
def test_times_and_periods(read, cell, moment):
    assert read(column(cell)).date.tolist() == [pd.Timestamp(moment)]


def test_one_order_holds_for_the_whole_column(read):
    assert read(column("01/02/2024", "13/02/2024", "2024-03-04")).date.dt.month.tolist() == [2, 2, 3]
    assert read(column("01/02/2024", "02/13/2024", "2024-03-04")).date.dt.month.tolist() == [1, 2, 3]
    assert read(column("01/01/2024", "02/02/2024")).date.dt.month.tolist() == [1, 2]
    with pytest.raises(ValueError, match=r"day first in row 2.*month first in row 3"):
        read(column("13/02/2024", "02/13/2024"))
    with pytest.raises(ValueError, match=r"row 3.*dayfirst=True"):
        read(column("13/02/2024", "02/13/2024"), dayfirst=True)


def test_dates_readable_both_ways(read):
    content = column("01/02/2024", "03/04/2024")
    with pytest.raises(ValueError, match=r"row 2.*dayfirst"):
        read(content)
    assert read(content, dayfirst=True).date.dt.month.tolist() == [2, 4]
    assert read(content, dayfirst=False).date.dt.month.tolist() == [1, 3]


def test_a_short_year_in_front_is_not_taken_for_a_day(read):
    with pytest.raises(ValueError, match="may begin with the year"):
        read(column("21-01-05", "21-03-27", "22-11-14"))


@pytest.mark.parametrize(
    "cell",
    ["", "soon", "30/02/2021", "2021-13-01", "2021-03-04 25:00", "9999-12-31", "99999", "0", "5 Jui 2021"],
)
def test_a_bad_date_is_named(read, cell):
    content = column("2021-01-15", cell, "2021-02-17")
    with pytest.raises(ValueError, match=r"row 3, column 'date'.*skip_rows=\[3\].*date=False"):
        read(content)
    assert read(content, date=False).to_dict("list") == {"amount": [10.5, 17.5, 24.5]}
