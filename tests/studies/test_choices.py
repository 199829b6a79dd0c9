import math

import numpy as np
import pytest
from logs import dated, log

import iuwidgets as iu

TABLE = iu.PiecewiseRate([6, 12, 18], [10, 20], unit="h")


def test_a_plain_log_gets_the_plain_model():
    chosen = iu.choose_model(log(), servers=2)
    assert list(chosen.inputs) == ["arrivals", "service"]
    assert chosen.inputs["arrivals"].rates == pytest.approx([chosen.data.total / 30 / 24])
    assert chosen.inputs["service"].family == "empirical"
    assert (chosen.model.start, chosen.warnings) == ("carry_over", ())
    assert [key for key, choice in chosen.choices.items() if choice.given] == ["servers"]


def test_doors_and_busy_days_are_found():
    chosen = iu.choose_model(log(hours=(8 + 1 / 3, 17.5), day_cv=0.2), servers=4)
    assert chosen.choices["hours"].value == "08:20 to 17:30"
    assert list(chosen.inputs["arrivals"]([8.33, 17.51])) == [0, 0]
    assert chosen.model.start == "empty"
    busyness = chosen.inputs["busyness"]
    assert busyness.variance == pytest.approx(0.04, abs=3 * 0.045 * math.sqrt(2 / 29))


def test_a_roster_need_cover_only_the_hours_when_people_come():
    chosen = iu.choose_model(
        log(days=6, daily=20, hours=(8, 15.9)), servers=iu.Schedule([8, 15.9], [1])
    )
    assert chosen.choices["hours"].value == "08:00 to 15:54"
    assert list(chosen.model.servers([7, 9, 16])) == [0, 1, 0]


def test_more_arrivals_get_narrower_pieces():
    rate = iu.FunctionRate(lambda t: 1.1 + np.sin(t), (0, 24))
    sizes = []
    for scale in 0.5, 1000:
        data = iu.generate(iu.FunctionRate(lambda t, k=scale: k * rate(t), (0, 24)), 10, rng=1)
        sizes.append(len(iu.choose_model(data, service=0.01).inputs["arrivals"].theta))
    assert sizes[0] == 24
    assert sizes[1] >= 96


def test_every_choice_can_be_overridden():
    data = log(day_cv=0.2)
    chosen = iu.choose_model(
        data,
        utilisation=0.5,
        rate="linear",
        hours=(6, 18),
        busyness=False,
        service="gamma",
        service_edges=[0, 12, 24],
        patience=0.5,
        start="carry_over",
        leave_out="2024-01-02",
    )
    assert all(choice.given for key, choice in chosen.choices.items() if key != "servers")
    assert chosen.data.total == np.delete(data.counts([6, 18]), 1).sum()
    assert chosen.inputs["service"].sample_size == chosen.data.total
    assert [block.family for block in chosen.inputs["service"].blocks] == ["gamma"] * 2
    assert (chosen.inputs["arrivals"].method, chosen.inputs["patience"].mean) == ("linear", 0.5)
    assert "busyness" not in chosen.inputs
    assert list(chosen.model.servers.servers) == list(iu.staffing(chosen.inputs, 0.5).servers)


def test_without_servers_the_roster_follows_the_load_and_says_so():
    chosen = iu.choose_model(log(service=3))
    assert chosen.model.servers.mean == pytest.approx(25 + math.sqrt(25), abs=2)
    assert "invented roster" in chosen.warnings[0]


def test_time_that_nobody_watched_is_not_simulated_and_the_rest_is_not_diluted():
    rng = np.random.default_rng(1)
    watched = [(8, 9), (8, 10), (16, 17)]
    times = [rng.uniform(a, b, 100 * (b - a)) for a, b in watched]
    data = iu.ArrivalData.from_times(times, observed=[[each] for each in watched])
    chosen = iu.choose_model(data, servers=3, service=0.02)
    assert chosen.inputs["arrivals"]([3, 8.5, 9.5, 12, 16.5]) == pytest.approx(
        [0, 100, 100, 0, 100]
    )
    assert "Nobody watched 00:00–08:00, 10:00–16:00, 17:00–24:00" in chosen.warnings[0]


def test_a_rate_table_is_exact_unless_its_days_are_given():
    assert "treated as exact" in iu.choose_model(TABLE, servers=3, service=0.1).warnings[0]
    counted = iu.choose_model(TABLE, servers=3, service=0.1, days=5)
    assert np.diag(counted.inputs["arrivals"].covariance) == pytest.approx([10 / 30, 20 / 30])
    assert "treated as exact" not in " ".join(counted.warnings)
    assert not TABLE.covariance.any()


def test_few_days_and_few_service_times_are_named():
    warnings = iu.choose_model(
        log(days=3, service=None), servers=3, service=[0.1, 0.2, 0.15]
    ).warnings
    assert "only 3 days" in warnings[0]
    assert "Only 3 service times" in warnings[1]


def test_an_overloaded_system_has_no_typical_day():
    chosen = iu.choose_model(log(service=0.3), servers=2)
    assert "no period is typical" in chosen.warnings[0]
    assert chosen.model.start == "empty"


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        ("calls.csv", {}, "read_arrivals"),
        (dated(iu.ArrivalData.from_times([[]])), {}, "no arrivals"),
        (log(days=2, service=None), {}, "no service times"),
        (log(days=2), {"rate": "cubic"}, "rate must be one of"),
        (log(days=2), {"rate": iu.PiecewiseRate([0, 48], [1])}, "one window"),
        (log(days=2), {"hours": (18, 8)}, "hours must be"),
        (log(days=2), {"busyness": 0.1}, "busyness must be"),
        (log(days=2), {"service": -1}, "above 0"),
        (log(days=2), {"service": 1, "service_edges": [0, 9, 24]}, "own service times"),
        (log(days=2), {"patience": True}, "wait="),
        (log(days=2), {"measure": "abandon_fraction"}, "needs a patience"),
        (log(days=2), {"servers": 2, "utilisation": 0.8}, "one or the other"),
        (log(days=2), {"leave_out": "2023-01-01"}, "No period"),
        (log(days=2), {"days": 5}, "rate table"),
        (TABLE, {"service": 1, "busyness": True}, "rate table has none"),
    ],
)
def test_bad_input_is_named(data, options, words):
    with pytest.raises(iu.InputError, match=words):
        iu.choose_model(data, **options)
