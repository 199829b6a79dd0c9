"""Several rows for one arrival."""

import numpy as np
import pandas as pd
import pytest
from invented import read, same_arrivals, visits, written

import iuwidgets as iu

V = visits(days=5)


def events(name, ids):
    steps = [pd.DataFrame({name: ids, "step": c, "when": V[c]}) for c in ("ended", "came", "began")]
    return pd.concat(steps).sample(frac=1, random_state=1).to_csv(index=False)


@pytest.mark.parametrize(
    "name", ["case", "Ticket No", "case:concept:name", "PatientID", "incident"]
)
@pytest.mark.parametrize("ids", [V.index + 100, [f"T-{i}x" for i in V.index], V.index % 40])
def test_an_event_log_is_asked_about(name, ids):
    text = events(name, ids)
    with pytest.raises(iu.AmbiguityError, match="600 rows name only 200") as caught:
        read(text)
    assert list(caught.value.choices) == [name, False]
    same_arrivals(read(text, id=name), V)
    assert read(text, id=False).total == 600


def test_a_column_that_only_acts_like_a_case_gets_a_warning():
    data = read(events("vorgang", V.index))
    assert "What is one arrival?" in data.warnings[0]
    assert data.questions[0].option == "id"


@pytest.mark.parametrize("mean", [0.2, 2])
def test_a_till_roll_with_a_row_for_each_item(mean):
    items = V.loc[V.index.repeat(1 + np.random.default_rng(1).poisson(mean, len(V)))]
    text = written({"Receipt": items.index, "Time": items.came.to_numpy(), "Item": "tea"})
    with pytest.raises(iu.AmbiguityError, match="What is one arrival"):
        read(text)
    same_arrivals(read(text, id="receipt"), V)


@pytest.mark.parametrize("people", [5, 30, 100, 400])
@pytest.mark.parametrize("days", [1, 20])
def test_customers_who_return_are_not_cases(people, days):
    log = visits(days=days, each=300 // days)
    ids = np.random.default_rng(people).integers(0, people, len(log))
    data = read(
        written(
            {"customer id": ids, "at": log.came, "price": log.wait, "shift": log.came.dt.hour // 8}
        )
    )
    assert data.total == 300
    assert data.questions == ()


@pytest.mark.parametrize(
    "ways", [("IN", "OUT"), ("Arrival", "Departure"), ("car entry", "car exit")]
)
def test_a_gates_log_is_asked_about(ways):
    text = written({"time": [*V.came, *V.ended], "event": np.repeat(ways, len(V))})
    data = read(text)
    assert "Which rows are arrivals?" in data.warnings[0]
    only, every = data.questions[0].choices
    same_arrivals(read(text, where=only), V)
    assert (read(text, where=every).total, read(text, where=every).questions) == (400, ())


def test_ways_to_dine_are_not_ways_through_a_gate():
    assert not read(written({"time": V.came, "order": ["Dine in", "Take out"] * 100})).warnings


def test_a_duration_that_is_only_the_first_steps_is_owned_up_to():
    log = {"case": [*V.index] * 2, "at": [*V.came, *V.ended]}
    steps = read(written(log | {"service_s": [*V.service, *V.wait + 1]}), id="case")
    assert "only the first row's" in steps.warnings[0]
    assert not read(written(log | {"service_s": [*V.service] * 2}), id="case").warnings
