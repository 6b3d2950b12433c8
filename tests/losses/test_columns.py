import pytest


@pytest.mark.parametrize(
    "content",
    [
        "Claim No,Policy,Accident year,Paid\n7001,55120,2020,40\n7005,91277,2021,95\n",
        "ClaimID,x\n7001,40\n7005,95\n",
        "claim,loss\n1,40\n2,95\n",
        "year,claim\n2020,40\n2021,95\n",
        "sum insured,premium,deductible,cost\n9000,12,5,40\n7000,11,5,95\n",
        "amount,storeys\n40,3\n95,7\n",
        "loss description,vehicle type,loss\nroof,van,40\nwall,car,95\n",
        "2020;40\n2020;95\n",
    ],
)
def test_the_amount_is_told_from_other_numbers(read, content):
    assert read(content).to_dict("list") == {"amount": [40, 95]}


@pytest.mark.parametrize("header", ["paid,incurred", "building,contents", "gross loss,net loss", "a,total"])
def test_two_possible_amounts_need_a_name(read, header):
    content = f"{header}\n40,55\n95,120\n"
    with pytest.raises(ValueError, match=r"several columns.*amount="):
        read(content)
    assert read(content, amount=header.split(",")[1].upper()).amount.tolist() == [55, 120]
    assert read(content, amount=0).amount.tolist() == [40, 95]


@pytest.mark.parametrize("content", ["id,year\n1,2020\n2,2021\n", "policy\n5512\n9127\n"])
def test_identifiers_alone_are_no_amount(read, content):
    with pytest.raises(ValueError, match="no column looks like the amount"):
        read(content)


def test_bad_amounts_do_not_turn_us_to_another_column(read):
    with pytest.raises(ValueError, match="row 2, column 'amount'"):
        read("amount,storeys\n5k,3\n7k,7\n")


def test_columns_of_one_name_need_a_position(read):
    with pytest.raises(ValueError, match="amount=0 or amount=1"):
        read("loss,loss\n1,5\n7,9\n", amount="loss")


def test_a_year_may_head_a_named_column(read):
    assert read("branch,2020,2021\nnorth,5,7\nsouth,9,4\n", amount="2021").amount.tolist() == [7, 4]


def test_a_total_of_parts_is_the_amount_and_an_empty_part_is_zero(read):
    content = "house,goods,total\n10,,10\n7,5,12\n-,30,30\n"
    assert read(content).amount.tolist() == [10, 12, 30]
    assert read(content).attrs["parts"] == ["house", "goods"]
    assert read(content, amount="house").amount.tolist() == [10, 7, 0]
    with pytest.raises(ValueError, match="amount="):
        read(content.replace(",12", ",19"))


def test_the_date_of_the_loss_comes_before_other_dates(read):
    rows = "\n2021-03-04,2021-01-02,5\n"
    assert read("reported,loss date,amount" + rows).date[0].month == 1
    with pytest.raises(ValueError, match="date='opened'"):
        read("opened,closed,amount" + rows)
    assert read("opened,closed,amount" + rows, date="opened").date[0].month == 3


def test_perils(read):
    content = "type,category,amount\nfire,A,5\n,B,9\n"
    with pytest.raises(ValueError, match="peril='type'"):
        read(content)
    assert read(content, peril="type").peril.isna().tolist() == [False, True]
    assert list(read(content, peril=False)) == ["amount"]
    assert read("peril,amount\nNA,5\n007,9\n").peril.tolist() == ["NA", "007"]
    assert list(read("date,peril,amount\n,,5\n,,9\n")) == ["amount"]
