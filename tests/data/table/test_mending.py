"""Tables kept by hand."""

import pytest
from invented import read, same_arrivals, visits, written

V = visits()


@pytest.mark.parametrize(
    ("name", "form"), [("Datum", "%d.%m.%Y"), ("Day", "%A"), ("x", "%Y-%m-%d")]
)
def test_a_day_written_once_holds_for_the_rows_below(name, form):
    day = V.came.dt.strftime(form)
    text = written({name: day.mask(day.duplicated()), "time": V.came.dt.time, "till": V.index % 2})
    same_arrivals(read(text), V)
    same_arrivals(read(text, where={"till": 1}), V[V.index % 2 == 1])


def test_a_date_that_was_forgotten_is_not_filled_in():
    data = read(written({"date": V.came.dt.date.mask(V.index % 2 == 1), "time": V.came.dt.time}))
    assert data.total == 60
    assert "60 rows with no date" in data.warnings[0]


@pytest.mark.parametrize("name", ["arrival time", "klo", "Uhrzeit"])
def test_times_with_dots(name):
    days = V.came.dt.strftime("%d.%m.%y")
    same_arrivals(read(written({"pvm": days, name: V.came.dt.strftime("%H.%M.%S")})), V)


def test_hours_and_minutes_with_a_dot():
    text = written({"date": V.came.dt.date, "Time": V.came.dt.strftime("%H.%M")})
    same_arrivals(read(text), V.assign(came=V.came.dt.floor("min")))
    decimal = V.came.dt.hour + V.came.dt.minute / 60
    data = read(
        written({"date": V.came.dt.date, "Time": decimal.map("{:.2f}".format)}),
        time_unit="h",
        opens=0,
    )
    assert data.times[0] == pytest.approx(decimal[:40], abs=0.0051)


@pytest.mark.parametrize("mark", [None, '"', "ditto"])
def test_a_date_written_once_in_the_last_column(mark):
    day = V.came.dt.strftime("%Y-%m-%d")
    columns = {"no": V.index, "name": "x", "till": 1, "time": V.came.dt.time}
    same_arrivals(read(written(columns | {"date": day.mask(day.duplicated(), mark)})), V)


def test_dotted_minutes_under_a_foreign_heading():
    text = written({"pvm": V.came.dt.date, "klo": V.came.dt.strftime("%H.%M")})
    same_arrivals(read(text), V.assign(came=V.came.dt.floor("min")))
