"""The story beside the picture."""

import pytest
from browsing import iuwidgets

from iuwidgets.course import TOPICS

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def app(browser):
    with iuwidgets("app") as server:
        yield server


def key(tab, label):
    return tab.page.locator(".iu-key", has_text=label)


def test_the_first_screen_has_the_question_the_setting_and_the_picture(app, tab):
    tab.open(app.url).page.locator(".iu-cover canvas[width]").nth(len(TOPICS) - 1).wait_for()
    for page in TOPICS:
        tab.page.get_by_label("Topic").select_option(page)
        tab.page.wait_for_url(f"**/?page={page}*")
        for width in (1280, 400):
            tab.settle().page.set_viewport_size({"width": width, "height": 720})
            for query in ("h2", ".iu-words p, .iu-setting p", ".iu-view canvas"):
                box = tab.page.locator(query).filter(visible=True).first.bounding_box()
                assert 0 < box["y"] < 720 - min(box["height"], 150), (page, width, query)


def test_a_guess_comes_before_anything_gives_it_away(app, tab):
    tab.open(f"{app.url}?page=precise")
    assert not tab.button("Draw new data").is_visible()
    for _ in range(3):
        tab.button("Next").click()
    key(tab, "Mean so far").wait_for()
    tab.page.get_by_text("The answer, as replications add up").wait_for()
    assert tab.settle().button("Draw new data").is_visible()
    assert not tab.page.locator(".iu-sentence").is_visible()
    assert (key(tab, "What the fit implies").count(), len(tab.figures())) == (0, 2)

    tab.button("The truth, 5").click()
    tab.page.wait_for_url("**step=4&guess=1&**replications=10000&**")
    figures = tab.settle().figures()
    assert (figures["Your guess"], key(tab, "What the fit implies").count()) == ("The truth, 5", 1)
    tab.page.reload()
    assert tab.settle().figures() == figures

    tab.button("Explore freely").click()
    tab.page.get_by_label("Scenario").wait_for()
    assert tab.page.locator(".iu-sentence").is_visible()
    tab.button("Show the algorithm").click()
    assert "iuwidgets/core/" in tab.page.locator(".iu-code:visible").inner_text()


def test_a_challenge_is_won_and_lost_and_the_last_result_stays(app, tab):
    won = tab.open(f"{app.url}?page=budget&step=6").page.locator(".iu-won")
    assert (won.is_visible(), key(tab, "Before").count()) == (False, 0)
    tab.page.wait_for_timeout(600)
    tab.button("Show one way").click()
    won.wait_for()
    assert key(tab, "Before").count() >= 1
    tab.slider("Replications").press("End")
    won.wait_for(state="hidden")
    assert tab.page.locator(".iu-goals .iu-met").count() == 2
