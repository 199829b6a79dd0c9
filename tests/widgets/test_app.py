import numpy as np
import pytest

import iuwidgets as iu
from iuwidgets.course import TOPICS


def test_pages_are_built_only_when_opened_and_keep_their_settings(make):
    app = make("App", "")
    assert (app.explorer, app._pages) == (None, {})
    app.go("bias").explorer.set(size=12)
    assert list(app.go("fit")._pages) == ["bias", "fit"]
    assert app.go("bias").explorer.settings["size"] == 12


@pytest.mark.parametrize("page", [page for page in TOPICS if page != "data"])
def test_every_link_opens_what_it_was_made_from(make, page):
    lecturer = make("App", f"page={page}&seed=7")
    student = make("App", lecturer.link)
    assert student._navigation.message == ""
    assert student.explorer.settings == lecturer.explorer.settings


def test_a_link_carries_scenario_values_drags_and_seed(make):
    lecturer = make("App", "page=bias")
    lecturer.explorer.set(scenario="cubic2", view="test", size=37, width=0.62, x=1, y=0, seed=5)
    student = make("App", lecturer.link + "&projector=1&theme=dark")
    assert np.array_equal(student.explorer.result.outputs, lecturer.explorer.result.outputs)
    assert student._navigation.projector
    lecturer.go("fit").explorer.set(pieces=3, breakpoints=[5.25, 17])
    assert make("App", lecturer.link).explorer.result["piecewise"].edges.tolist() == [
        0,
        5.25,
        17,
        24,
    ]


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ("page=../../etc", "no page"),
        ("page=bias&replications=1e12", "between 2 and 2000"),
        ("page=bias&size=inf", "finite"),
        ("page=bias&scenario=<script>", "scenario must be one of"),
        ("page=fit&seed=-1", "seed"),
        ("page=fit&spline=perhaps", "true or false"),
        ("page=fit&shape=drawn&heights=1,1e9", "heights"),
        ("page=fit&heights=" + "1," * 5000, "longer than"),
        ("page=fit&step=9", "has 6 steps"),
        ("page=fit&step=two", "step must be"),
        ("page=data&source=calls.csv", "does not have: source"),
    ],
)
def test_a_bad_link_gives_the_usual_view_and_says_why(make, link, cause):
    app = make("App", link)
    assert cause in app._navigation.message
    if app.explorer is not None:
        app.explorer.wait()


@pytest.mark.parametrize("added", ["fbclid=abc", "utm_source=vle&gclid=1", "_ga=2.1&mc_eid=x"])
def test_what_a_mailing_adds_to_a_link_changes_nothing(make, added):
    for link in ("page=bias&size=20&seed=3", "page=bias", "page=bias&step=3&guess=1", ""):
        app = make("App", f"{link}&{added}")
        assert (app.link, app._navigation.message) == (make("App", link).link, "")


def test_a_name_that_means_nothing_is_reported_and_the_rest_is_followed(make):
    app = make("App", "page=bias&size=20&sede=3")
    assert app.explorer.settings["size"] == 20
    assert "does not have: sede" in app._navigation.message


def test_an_unknown_page_is_an_input_error(make):
    with pytest.raises(iu.InputError, match="The pages are"):
        make("App", "").go("nowhere")
