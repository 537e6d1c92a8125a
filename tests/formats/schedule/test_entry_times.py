"""An entry's time beside a date, and times that are bare digits."""

import datetime

import pandas as pd
import pytest

from rogena_sim import InputError
from rogena_sim.formats.schedule.files import read_schedule
from rogena_sim.model.settings import ScheduleSettings
from tests.support import flight

JUNE_3_S = pd.Timestamp("2024-06-03", tz="UTC").timestamp()


def table(times, **columns):
    return pd.DataFrame([flight(f"F{at}", (0, 0), (90, 0), time_s=time) for at, time in enumerate(times)]).assign(
        **columns
    )


def hours(source, since_s=JUNE_3_S, **settings):
    return [
        (each.entry_time_s - since_s) / 3600 for each in read_schedule(source, ScheduleSettings(**settings)).flights
    ]


@pytest.mark.parametrize(
    "time",
    [
        "0830",
        "083000",
        "0830Z",
        "8:30",
        "8:30 AM",
        830,
        83000,
        datetime.time(8, 30),
        pd.Timedelta(hours=8.5),
        "1900-01-01 08:30",
    ],
    ids=repr,
)
def test_a_date_goes_with_any_form_of_time(time):
    assert hours(table([time, time], entry_date=["2024-06-03", "2024-06-04"])) == [8.5, 32.5]


@pytest.mark.parametrize(
    "date",
    ["20240603", "3 Jun 2024", "03.06.2024", 45446, 1717372800000, pd.Timestamp("2024-06-03", tz="UTC")],
    ids=repr,
)
def test_the_forms_of_a_date(date):
    assert hours(table(["0830"], entry_date=date)) == [8.5]


@pytest.mark.parametrize("parquet", [False, True])
def test_a_date_with_a_zone_gives_local_times_even_on_the_day_that_clocks_change(parquet, tmp_path):
    source = table(["01:00", "08:30"], entry_date=pd.Timestamp("2024-03-31", tz="Europe/Zurich"))
    if parquet:
        source.to_parquet(source := tmp_path / "day.parquet")
    assert hours(source, pd.Timestamp("2024-03-31", tz="UTC").timestamp()) == [0, 6.5]


def test_digits_beside_a_date_are_a_clocks_with_a_word_on_how_to_settle_it(caplog):
    source = table([1400, 1500], entry_date="2024-06-03")
    assert hours(source) == [14, 15]
    assert "read as hours and minutes. If that is wrong, add" in caplog.text
    assert "--set schedule.time_format=seconds" in caplog.text
    caplog.clear()
    assert hours(source, time_format="seconds") == [1400 / 3600, 1500 / 3600]
    assert hours(source.rename(columns={"entry_time": "entry_time_s"})) == [1400 / 3600, 1500 / 3600]
    assert hours(table([1800, 90_090], entry_date="2024-06-03")) == [0.5, 25.025]
    assert not caplog.text


def test_numbers_without_a_date_stay_seconds(caplog):
    assert hours(table([0, 1800]), 0) == [0, 0.5]
    assert not caplog.text
    assert hours(table([900, 1800]), 0) == [0.25, 0.5]
    assert "--set schedule.time_format=hhmm" in caplog.text
    assert hours(table([900, 1800]), 0, time_format="hhmm") == [9, 18]


@pytest.mark.parametrize(
    ("times", "dates", "settings", "message"),
    [
        ([1475], "2024-06-03", {"time_format": "hhmm"}, "'2024-06-03 1475' is no time of the form hhmm"),
        (["0830"], "03/06/2024", {}, "could be day-first or month-first"),
        (["0830", "0900"], ["2024-06-03", "soon"], {}, "line 2.*has a date that cannot be read"),
    ],
)
def test_a_time_that_cannot_be_settled_is_refused(times, dates, settings, message):
    with pytest.raises(InputError, match=message):
        hours(table(times, entry_date=dates), **settings)
