"""The times and the columns of a log of events."""

import datetime
import random

import pandas
import pytest

from perimeter_gis.model.options import Options
from perimeter_gis.read.events import read_events
from tests.read.helpers import refusal


def times_of(table):
    return [str(event.time) for event in read_events(table, ["A"], Options(), [])]


def times(*cells):
    return times_of(pandas.DataFrame({"time": cells, "event": "fail", "sensor_id": "A"}))


@pytest.mark.parametrize(
    "cell",
    [
        "13.03.2026 14:05",
        "13.3.26, 14:05 Uhr",
        "13/03/2026 14h05",
        "13-03-2026 14:05:00",
        "3/13/2026 2:05 PM",
        "3/13/26 14:05",
        "2026.03.13 14:05",
        "13-Mar-26 14:05",
        "13th March 2026 at 2:05 pm",
        "Mar 13, 2026 14:05",
        "Fri, 13 Mar 2026 14:05:00",
        "Friday, March 13, 2026 2:05 PM",
        "13. März 2026 14:05",
        "13 mars 2026 à 14:05",
    ],
)
def test_a_date_that_cannot_be_misread(cell):
    assert times(cell) == ["2026-03-13 14:05:00"]


def test_a_spreadsheets_count_of_days_is_named():
    said = []
    read_events(pandas.DataFrame({"time": [46082.5], "event": "fail", "sensor_id": "A"}), ["A"], Options(), said)
    assert "format them as dates" in said[0]


def test_one_date_settles_its_column():
    assert times("01.03.2026", "13.03.2026")[0] == "2026-03-01 00:00:00"
    assert times("01/03/2026", "01/13/2026")[0] == "2026-01-03 00:00:00"


@pytest.mark.parametrize(
    "cells",
    [
        ["01.03.2026", "02.03.2026"],
        ["01/03/2026", "13 Mar 2026", "2026-03-14"],
        ["13/03/2026", "03/14/2026"],
        ["13/03/26"],
        ["31.02.2026"],
        ["13 Jui 2026"],
    ],
)
def test_a_date_that_could_be_misread_is_refused(cells):
    assert "its day from its month" in refusal(times, *cells)


@pytest.mark.parametrize("form", ["%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%m-%d-%y", "%y/%m/%d"])
def test_random_dates_are_read_rightly_or_refused(form):
    rng = random.Random(1)
    read = 0
    for _ in range(60):
        days = sorted(datetime.datetime(2020, 1, 1) + datetime.timedelta(rng.randrange(6000)) for _ in range(3))
        try:
            found = times(*(day.strftime(form) for day in days))
        except ValueError:
            continue
        read += 1
        assert found == list(map(str, days))
    assert read > 10


@pytest.mark.parametrize("names", [("Date", "Time", "Event", "Sensor"), ("Datum", "Uhrzeit", "Ereignis", "Kamera-ID")])
def test_a_date_and_a_time_in_two_columns(names, tmp_path):
    rows = [(datetime.date(2026, 3, 1), "23:00", "fail", "A"), (datetime.date(2026, 3, 2), "01:00", "restore", "A")]
    table = pandas.DataFrame(rows, columns=names)
    table.to_excel(tmp_path / "log.xlsx", index=False)
    assert times_of(table) == times_of(tmp_path / "log.xlsx") == ["2026-03-01 23:00:00", "2026-03-02 01:00:00"]
