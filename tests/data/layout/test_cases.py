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
