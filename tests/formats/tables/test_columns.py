import numpy as np
import pytest

from rogena_sim.formats.tables.cells import parse_numbers
from rogena_sim.formats.tables.columns import Form, Quantity, read_columns
from rogena_sim.model.errors import InputError

FORM = Form(
    "a table of stock",
    {"item": "name", "amount": "count", "share": "", "start": "from", "end": "to", "date": ""},
    required=("item", "amount"),
    most_rows=5000,
    refused={"days weekday": "Keep the rows of one day"},
)
AMOUNT = Quantity(0, 1e6, "kg$", "Give kilograms")
MAY_14_S = 1936483200


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "stock.csv").write_text(text)
        return read_columns(tmp_path / "stock.csv", FORM)

    return read


def test_every_column_is_used_or_named(read, caplog):
    columns = read("Name,Count,colour,shaer\nnuts,3 kg,red,1\n")
    assert (columns.texts("item"), columns.numbers("amount", AMOUNT).tolist()) == (["nuts"], [3])
    assert "ignoring the columns 'colour'" in caplog.text
    assert "'shaer' is unknown, and ignored. Did you mean share?" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,amount,Days\na,1,135\n", "column Days: this column would change the meaning"),
        ("item,amonut\na,1\n", "Rename 'amonut'"),
        ("x,y\na,1\n", "A table of stock needs the columns item, amount"),
        ("item,amount\na,1,5\n", "line 2: this row has more cells"),
        ("item,amount\n" + "a,1\n" * 5001, "more rows than the limit of 5,000"),
    ],
    ids=["meaning", "misspelt", "other table", "long row", "limit"],
)
def test_refusals(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text).check()


@pytest.mark.parametrize(
    ("text", "amount"),
    [
        ('item,amount\na,"1,060"\n', 1060),
        ('item,amount,share\na,"1,060","0,5"\n', 1.06),
        ("item,amount\na,1.060\n", 1.06),
        ("item;amount\na;1,060\nb;2,000.5\n", 1060),
        ("item;amount\na;1.060\nb;2.000,5\n", 1060),
        ("item;amount\na;1,060\n", 1.06),
        ("item;amount;share\na;1,060;0.5\n", 1060),
        ("item;amount;share\na;1.060;0,5\n", 1060),
        ("item;amount;share\na;1.060;0,5\nb;2.5;1\n", 1.06),
    ],
)
def test_a_mark_before_three_digits_is_told_by_the_rest_of_the_table(read, text, amount):
    assert read(text).numbers("amount", AMOUNT)[0] == amount


@pytest.mark.parametrize(
    ("start", "end", "hours", "dated"),
    [
        ("06:00", "07:30", (6, 7.5), False),
        ("0600", "730", (6, 7.5), False),
        ("6", "24", (6, 24), False),
        ("00:00", "23:59", (0, 24), False),
        ("22:00", "02:00", (22, 26), False),
        ("2031-05-14 22:00", "02:00", (22, 26), True),
        ("14/05/2031 22:00", "15/05/2031 02:00", (22, 26), True),
    ],
)
def test_periods(read, start, end, hours, dated):
    columns = read(f"item,amount,From (UTC),To (UTC)\na,1,{start},{end}\nb,1,,\n")
    periods = columns.periods()
    columns.check()
    assert periods.dated == dated
    assert [(each[0] - dated * MAY_14_S) / 3600 for each in periods[:2]] == list(hours)
    assert np.isnan(periods.starts_s[1])


@pytest.mark.parametrize("text", ["\N{MINUS SIGN}8.125", "\N{MINUS SIGN}8,125"])
def test_a_typeset_minus_changes_only_the_sign(text):
    assert parse_numbers([text]).tolist() == [-8.125]


def test_a_column_of_zones_is_honoured(read):
    periods = read("item,amount,start,end,tz\na,1,2031-05-14 01:00,03:00,Europe/Berlin\n").periods()
    assert [(each[0] - MAY_14_S) / 3600 for each in periods[:2]] == [-1, 1]


@pytest.mark.parametrize(
    ("cells", "after_s"),
    [
        ("47982.375\n47982.5", MAY_14_S + 32400),
        ("47982.3\n47990.5", 47982.3),
        ("47982.3751\n47990.5", 47982.3751),
        ("0.375\n0.5", 32400),
    ],
)
def test_a_spreadsheets_days_are_told_from_seconds(read, cells, after_s, caplog):
    text = "item,amount,start\n" + "".join(f"a,1,{cell}\n" for cell in cells.split())
    assert read(text).times("start").seconds[0] == after_s
    assert "If that is wrong" in caplog.text


@pytest.mark.parametrize("period", ["06:00,", "2031-05-14 06:00,2031-05-14 05:00", "06:00,2031-05-14 07:00", "6,25"])
def test_bad_periods(read, period):
    columns = read(f"item,amount,start,end\na,1,{period}\n")
    columns.periods()
    with pytest.raises(InputError, match="line 2"):
        columns.check()
