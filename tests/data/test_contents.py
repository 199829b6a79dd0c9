"""Columns are judged by what they hold, whatever they are called. All the logs are synthetic."""

import io

import numpy as np
import pandas as pd
import pytest
from invented import queued, read, same_arrivals, visits, written
from numpy.testing import assert_allclose, assert_array_equal

import iuwidgets as iu
from iuwidgets._notes import kind_of
from iuwidgets.data.doubts import doubts_about
from iuwidgets.data.read import read_quietly
from iuwidgets.export import arrivals_csv

V = visits(days=6, each=15)
DAY = (V.came.dt.day - 13).to_numpy()


def kinds(data):
    return [kind_of(each) for each in doubts_about(data)]


def again(data):
    """The data after a selection, an export and a reading."""
    return read(arrivals_csv(data.select(range(data.n_periods))))


@pytest.mark.parametrize(
    "days",
    [
        {"Hari": np.array(["Senin", "Selasa", "Rabu", "Kamis", "Jumat", "Sabtu"])[DAY]},
        {"päivä": np.array(["ma", "ti", "ke"])[DAY % 3]},
        {"Weekday": np.array(["Mon", "Tue", "Wed"])[DAY % 3]},
        {"x": DAY + 1},
        {"x": DAY + 45790},
        {"Hari": [f"hari {d}".upper() if i % 4 else f"Hari {d}." for i, d in enumerate(DAY)]},
        {"Session": DAY, "Month": np.where(DAY < 3, "May", "June"), "WorkingDay": DAY % 3 < 2},
        {"Day type": np.where(DAY < 4, "work", "rest"), "Durchgang": DAY + 1},
    ],
)
def test_a_column_that_changes_when_the_clock_restarts_is_the_day(days):
    same_arrivals(read(written(days | {"Jam Tiba": V.came.dt.time})), V)


def test_days_in_reverse_or_named_once():
    name = pd.Series(np.array(list("abcdef"))[DAY])
    for frame in (
        pd.DataFrame({"Gün": name, "Saat": V.came.dt.time})[::-1],
        pd.DataFrame({"Gün": name.mask(name.duplicated()), "Saat": V.came.dt.time}),
    ):
        assert read(written(frame)).totals.tolist() == [15] * 6


def test_a_till_is_not_the_day():
    log = V.assign(till=V.index % 2).sort_values(["till", "came"])
    log = log.iloc[np.argsort(log.came.dt.day.to_numpy(), kind="stable")]
    text = written({"day": log.came.dt.day, "Kasse": log.till, "time": log.came.dt.time})
    same_arrivals(read(text), V)


def test_a_guess_is_a_doubt_that_follows_the_data():
    data = read(written({"x": DAY, "time": V.came.dt.time}))
    assert "Took 'x' as the day" in data.doubts[0]
    assert data.doubts[0].startswith(again(data).doubts[0])
    assert data.without("day 2").doubts == data.doubts


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Call Outcome", ("Order taken", "Call unanswered")),
        ("Ergebnis", ("bedient", "aufgelegt")),
        ("kod", (1, 7)),
    ],
)
@pytest.mark.parametrize("missing", [np.nan, 0])
def test_a_column_that_differs_just_where_service_is_missing_is_the_outcome(
    heading, values, missing
):
    left = V.index % 5 == 2
    columns = {"at": V.came, "branch": np.where(V.index % 2, "a", "b")}
    columns |= {"service (s)": V.service.mask(left, missing), heading: np.take(values, left)}
    data = read(written(columns))
    assert_array_equal(data.abandoned, left)
    assert_allclose(data.durations * 3600, V.service[~left])


def test_a_lapse_in_the_record_is_no_outcome():
    lapse = DAY == 2
    columns = {"at": V.came, "service (s)": V.service.mask(lapse), "by": np.where(lapse, "A", "B")}
    assert read(written(columns)).abandoned is None


@pytest.mark.parametrize(
    "names",
    [
        ("Lama_Tunggu_menit", "Lama_Layanan_menit"),
        ("Anstehen (Minuten)", "Bedienung (Minuten)"),
        ("等待时间(分钟)", "服务时间(分钟)"),
        ("minutos en fila", "minutos en caja"),
    ],
)
def test_of_two_lengths_the_one_with_zeros_is_the_wait(names):
    wait = V.wait * (V.index % 3 > 0)
    data = read(written({"at": V.came, names[1]: V.service / 60, names[0]: wait / 60}))
    assert_allclose([data.durations * 3600, data.waits * 3600], [V.service, wait])
    unclear = read(written({"at": V.came, names[1]: V.service / 60, names[0]: 1 + wait / 60}))
    assert (unclear.durations, unclear.questions[0].option) == (None, "duration")


def events(steps):
    rows = [pd.DataFrame({"case": V.index, "step": name, "at": V[c]}) for name, c in steps.items()]
    return pd.concat(rows).sort_values("at").to_csv(index=False)


def test_a_case_is_timed_from_its_rows():
    data = read(events({"start": "began", "complete": "ended"}), id="case")
    assert_allclose(np.sort(data.durations) * 3600, np.sort(V.service))
    assert (data.total, data.waits, data.whole_stays) == (90, None, False)
    data = read(events({"Ticket": "came", "Bedienbeginn": "began", "Fertig": "ended"}), id="case")
    assert_allclose([data.durations * 3600, data.waits * 3600], [V.service, V.wait])
    data = read(events({"a": "came", "b": "began", "c": "ended"}), id="case")
    assert_allclose(data.durations * 3600, V.wait + V.service)
    assert data.whole_stays


@pytest.mark.parametrize(("codes", "total"), [("MX MY NA NB", 4), ("17 18 NA 20", 5)])
def test_na_is_a_code_only_among_codes_like_it(codes, total):
    rows = [f"{c},2025-03-17 {9 + i}:{m}" for i, c in enumerate(codes.split()) for m in (10, 25)]
    assert read("\n".join(["case,at", *rows]), id="case").total == total


@pytest.mark.parametrize(("key", "form"), [("Issue key", "HD-{}"), ("Vorgang", "{:04x}-7f")])
def test_a_key_on_every_row_means_that_rows_are_arrivals(key, form):
    columns = {"Reporter Id": [f"u{i // 3}" for i in V.index], "Created": V.came}
    data = same_arrivals(read(written({key: list(map(form.format, V.index))} | columns)), V)
    assert data.questions == data.warnings == ()
    assert "id='Reporter Id'" in " ".join(data.notes)
    with pytest.raises(iu.AmbiguityError, match="What is one arrival"):
        read(written({"event id": V.index + 500} | columns))


def test_unused_columns_are_named_with_their_options():
    site = np.where(V.index % 2, "North", "South")
    text = written({"at": V.came, "f7": V.service, "site": site, "z": V.ended})
    said = " ".join(read(text, time="at").notes)
    assert all(option in said for option in ("duration='f7'", "where='site=South'", "end='z'"))


@pytest.mark.parametrize("form", ["%d%m%Y", "%m%d%Y", "%Y%m%d"])
@pytest.mark.parametrize("heading", ["date", "pvm"])
def test_eight_digits_in_any_order(form, heading):
    text = written({heading: V.came.dt.strftime(form).astype(int), "time": V.came.dt.time})
    assert same_arrivals(read(text), V).labels[0] == "2025-05-13"


@pytest.mark.parametrize("form", ["%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%b %d, %Y", "%d%m%Y"])
def test_options_take_dates_as_the_file_writes_them(form):
    came = V.came - pd.Timedelta(days=3)
    text = written({"date": came.dt.strftime(form), "time": came.dt.time})
    day = {d: f"{pd.Timestamp(2025, 5, d):{form}}" for d in (11, 12, 14)}
    data = read(text, first_date=day[11], leave_out=f"{day[12]}, {day[14]}")
    assert data.labels == ("2025-05-11", "2025-05-13", "2025-05-15")


# Whole stays, and other doubts


@pytest.mark.parametrize("servers", [1, 3])
def test_whole_stays_are_told_from_service_times_by_their_values(servers):
    for seed in range(5):
        log = queued(servers, seed)
        stays = read(written({"at": log.came, "Dauer (s)": log.wait + log.service}))
        assert kinds(stays) == kinds(again(stays)) == ["whole stays"]
        assert kinds(read(written({"at": log.came, "Dauer (s)": log.service}))) == []


@pytest.mark.parametrize(
    ("heading", "scale", "expected"),
    [
        ("ED_dur", 20, 1),
        ("Dauer", 20, 1),
        ("visit length", 20, 1),
        ("Dauer", 1, 0),
        ("treatment", 20, 0),
    ],
)
def test_long_durations_that_are_not_called_service_are_whole_stays(heading, scale, expected):
    text = written({"at": V.came, heading: scale * V.service})
    assert kinds(read(text, duration_unit="s")) == ["whole stays"] * expected
    assert kinds(read(text, duration_unit="s", whole_stays=False)) == []


def test_a_wait_is_taken_off_a_stay_of_any_name():
    log = queued(1, 0)
    data = read(written({"at": log.came, "Dauer (s)": log.wait + log.service, "q_s": log.wait}))
    assert_allclose(data.durations * 3600, log.service)
    assert not data.whole_stays


def test_an_end_with_no_start_gives_whole_stays_unless_the_user_knows_better():
    text = written({"arrival": V.came, "departure": V.ended})
    assert kinds(read(text, time="arrival", end="departure")) == ["whole stays"]
    assert kinds(read(text, whole_stays=False)) == []
    assert doubts_about(read(text), durations=False) == ()


def test_totals_and_coarse_times_say_so():
    daily = read("date,calls\n2025-03-03,591\n2025-03-04,562\n2025-03-05,621")
    assert (again(daily).time_resolution, kinds(daily)) == (24, ["no time of day"])
    shifts = read("date,0:00,8:00,16:00\n2025-03-03,10,80,30")
    assert (shifts.time_resolution, kinds(shifts)) == (8, ["coarse times"])
    assert read(written({"at": V.came.dt.floor("5min")})).time_resolution == pytest.approx(5 / 60)


@pytest.mark.parametrize("sigma", [0.5, 1])
def test_a_few_huge_services_are_told_from_a_long_tail(sigma):
    for seed in range(10):
        hours = np.random.default_rng(seed).lognormal(-2.5, sigma, 2000)
        assert kinds(iu.ArrivalData.from_times([[1]], durations=hours, unit="")) == []
        hours[:3] = 24, 49, 73
        assert kinds(iu.ArrivalData.from_times([[1]], durations=hours, unit="")) == [
            "huge services"
        ]


# Interval reports

SLOTS = pd.DataFrame({"day": np.repeat([17, 18, 19], 8), "slot": np.tile(np.arange(8), 3)})
CALLS = np.random.default_rng(1).poisson(20 + 25 * (SLOTS.slot % 4))
AHT = 180 + 15 * SLOTS.slot + 3 * SLOTS.day
CLOCK = [f"{9 + slot // 2}:{30 * (slot % 2):02}" for slot in SLOTS.slot]
REPORT = {"date": [f"2025-03-{day}" for day in SLOTS.day], "interval": CLOCK, "calls": CALLS}


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"AHT (s)": AHT}, {}),
        ({"AHT (s)": AHT}, {"count": "calls", "duration": "AHT (s)"}),
        ({"Avg talk (s)": AHT - 30, "Avg handle time (s)": AHT, "ASA (s)": 9}, {}),
        ({"TMO": [f"0:{s // 60:02}:{s % 60:02}" for s in AHT]}, {}),
        ({"Gesprächszeit (Minuten)": AHT * CALLS / 60}, {}),
        ({"x": AHT}, {"duration": "x", "duration_unit": "s"}),
    ],
)
def test_an_interval_report_gives_service_by_time_of_day(columns, options):
    data = again(read(written(REPORT | columns), **options))
    assert_allclose(data.mean_durations.ravel() * 3600, AHT)
    service = iu.fit_service(data, [9, 11, 13])
    early = SLOTS.slot < 4
    means = [np.average(AHT[rows], weights=CALLS[rows]) for rows in (early, ~early)]
    assert_allclose(service.means * 3600, means)
    assert iu.fit_service(data).mean * 3600 == pytest.approx(np.average(AHT, weights=CALLS))
    assert kind_of(service.notes[0]) == "spread assumed"
    first = service.refit(data.select([0])).mean * 3600
    assert first == pytest.approx(np.average(AHT[:8], weights=CALLS[:8]))


def test_the_means_of_two_queues_are_weighted_and_follow_their_week():
    queues = [pd.DataFrame(REPORT | {"calls": n * CALLS, "AHT (s)": n * AHT}) for n in (1, 3)]
    data = read(pd.concat(queues).to_csv(index=False), period="week", weekdays="Mon-Wed")
    assert_allclose(data.mean_durations[data.recorded_counts > 0] * 3600, 2.5 * AHT)


@pytest.mark.parametrize("share", ["Abandon Rate", "Answer rate", "Conversion rate (%)"])
def test_a_share_is_not_an_arrival_rate(share):
    columns = {"Month": "March", "Day": SLOTS.day, "Interval": CLOCK, "Call Volume": CALLS}
    data = read(written(columns | {share: np.round(3 / CALLS, 4)}))
    assert (data.total, data.n_periods) == (CALLS.sum(), 3)


# Workbooks


def workbook(sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file) as book:
        for name, rows in sheets.items():
            pd.DataFrame(rows).to_excel(book, sheet_name=name, index=False, header=False)
    return file.getvalue()


@pytest.mark.parametrize("days", [("Monday", "Tuesday"), ("17.03.2025", "18.03.2025")])
def test_two_rows_of_headings(days):
    rows = [["", days[0], "", days[1], ""], ["time", *["arrivals", "mean wait"] * 2]]
    rows += [[f"{8 + i}:00-{9 + i}:00", i, 50, 2 * i, 70] for i in range(5)]
    for options in {}, {"count": "arrivals"}:
        data = read_quietly(workbook({"Tally": rows}), **options)
        assert_array_equal(data.recorded_counts, [range(5), range(0, 10, 2)])


def test_logs_side_by_side():
    text = "Day 1,,Day 2,\narrival,service (min),arrival,service (min)\n"
    data = read(text + "9:01:10,3,9:05:30,6\n9:20:20,9,9:41:00,12\n9:50:45,15,,")
    assert (data.labels, data.totals.tolist()) == (("Day 1", "Day 2"), [3, 2])
    assert_allclose(data.durations * 60, [3, 9, 15, 6, 12])


def test_a_title_above_repeated_headings_names_no_groups():
    data = read("Exported,1 May 2025\n\nat,note,note\n2025-04-01 9:10,a,b\n2025-04-01 9:25,c,d")
    assert (data.total, data.origin.columns) == (2, ("at", "note", "note (3)"))


def test_a_stray_cell_does_not_keep_sheets_apart():
    sheets = {f"Day {d}": [["No", "Arrival"], *enumerate(V.came[d == DAY])] for d in range(6)}
    sheets["Day 2"][9] = [*sheets["Day 2"][9], None, 0]
    same_arrivals(read_quietly(workbook(sheets)), V)


# Nights, and changes of the clock


@pytest.mark.parametrize(
    ("came", "left"),
    [
        ("2025-03-30T00:55:00+00:00", "2025-03-30T02:05:00+01:00"),
        ("2025-03-30T00:55:00Z", "2025-03-30T02:05:00+0100"),
        ("2025-11-02 01:55 -04", "2025-11-02 01:05 -05"),
        ("2025-11-02 01:55:00 EDT", "2025-11-02 01:05:00 EST"),
        ("30.03.2025 01:55 CET", "30.03.2025 03:05 CEST"),
        ("2025-04-06 01:55+11:00", "2025-04-06 01:35+10:30"),
    ],
)
def test_a_duration_is_the_time_that_really_passed(came, left):
    assert_allclose(read(f"in,out\n{came},{left}", time="in", end="out").durations * 60, [10])
    assert_allclose(read(f"case,at\n1,{came}\n1,{left}", id="case").durations * 60, [10])


def nights(opens, closes):
    """Arrivals on Fridays and Saturdays, with the evening's date and the hours since it began."""
    evening = pd.Timestamp("2025-09-05") + pd.to_timedelta(np.repeat([0, 1, 7, 8], 80), unit="D")
    seconds = np.sort(np.random.default_rng(1).integers(3600 * opens, 3600 * closes, (4, 80)))
    return evening, seconds / 3600, evening + pd.to_timedelta(seconds.ravel(), unit="s")


@pytest.mark.parametrize("window", [(22, 28), (11, 26), (19.5, 31)])
def test_a_day_ends_when_the_place_is_shut(window):
    evening, hours, at = nights(*window)
    for columns in (
        {"at": at},
        {"at": at[::-1]},
        {"date": at.date, "time": at.time},
        {"date": evening.date, "time": at.time},
    ):
        data = read(written(columns))
        assert data.window == window
        assert data.labels == ("2025-09-05", "2025-09-06", "2025-09-12", "2025-09-13")
        assert_allclose(data.times, hours)
    assert_allclose(read(written({"Natt": evening.day, "Tid": at.time})).times, hours)
    assert read(written({"at": at}), opens="00:00").n_periods == 6


@pytest.mark.parametrize("zeros", [False, True])
def test_nights_of_counts(zeros):
    counts = pd.Series(1, nights(22, 28)[2]).resample("h").sum().rename("guests")
    data = read_quietly(counts if zeros else counts[counts > 0])
    assert data.window == (22, 28)
    assert data.totals[data.totals > 0].tolist() == [80] * 4
