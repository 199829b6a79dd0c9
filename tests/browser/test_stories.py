"""The story beside the picture."""

import pytest
from browsing import iuwidgets
from telling import copied_link, is_won, walk_to_a_win

from iuwidgets.course import TOPICS

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def app(browser):
    with iuwidgets("app") as server:
        yield server


def key(tab, label):
    return tab.page.locator(".iu-key", has_text=label)


def in_sight(tab, query):
    """Whether its middle is in the window, with nothing over it."""
    return tab.page.locator(f"{query}:visible").first.evaluate("""(e) => {
      const { x, y, width, height } = e.getBoundingClientRect();
      return e.parentElement.contains(document.elementFromPoint(x + width / 2, y + height / 2));
    }""")


def test_every_story_opens_in_sight_and_leads_to_a_challenge_that_its_controls_win(app, tab):
    tab.open(app.url).page.locator(".iu-cover canvas[width]").nth(len(TOPICS) - 1).wait_for()
    for page in TOPICS:
        tab.page.get_by_label("Topic").select_option(page)
        tab.page.wait_for_url(f"**/?page={page}*")
        for width in (400, 1280):
            tab.settle().page.set_viewport_size({"width": width, "height": 720})
            # "Your data" begins with opening a file, and a story with its picture.
            first = ".iu-view canvas" if TOPICS[page].has_story else ".iu-desk button"
            for query in ("h2", ".iu-words p, .iu-setting p", first):
                box = tab.page.locator(query).filter(visible=True).first.bounding_box()
                assert 0 < box["y"] < 720 - min(box["height"], 150), (page, width, query)
        if TOPICS[page].has_story:
            walk_to_a_win(tab, TOPICS[page])


def test_a_guess_comes_before_anything_gives_it_away_and_the_words_follow_the_picture(app, tab):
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

    quoted = []
    for button in ("Draw new data", "Draw new data", "Reset"):
        tab.button(button).click()
        low, high = map(float, tab.settle().figures()["Usual interval"].split(" to "))
        quoted.append(float(tab.page.inner_text(".iu-quote")))
        assert quoted[-1] == pytest.approx((low + high) / 2, abs=high - low)
    assert (len(set(quoted)), tab.figures()) == (3, figures)

    tab.button("Explore freely").click()
    tab.page.get_by_label("Scenario").wait_for()
    assert tab.page.locator(".iu-sentence").is_visible()
    tab.button("Show the algorithm").click()
    assert "iuwidgets/core/" in tab.page.locator(".iu-code:visible").inner_text()


def test_two_taps_on_next_leave_the_question_open_and_nothing_gives_it_away(app, tab):
    tab.open(f"{app.url}?page=bias").button("Next").dblclick()
    assert tab.settle().page.inner_text(".iu-words h3") == "Twelve studies"
    assert tab.button("Too high").is_visible()
    assert not tab.slider("Design width").is_visible()
    for _ in range(2):
        tab.button("Next").click()
        assert tab.settle().page.locator(".iu-verdict").count() == 0
    assert tab.page.inner_text(".iu-words h3") == "More data"


def test_a_challenge_is_won_and_lost_and_the_last_result_stays(app, tab):
    tab.open(f"{app.url}?page=budget&step=6")
    assert (is_won(tab), key(tab, "Before").count()) == (False, 0)
    tab.page.wait_for_timeout(600)
    tab.button("Show one way").click()
    assert is_won(tab)
    assert key(tab, "Before").count() >= 1
    tab.slider("Replications").press("End")
    assert (is_won(tab), tab.page.locator(".iu-goals .iu-met").count()) == (False, 2)


def test_a_challenge_holds_its_other_settings(app, tab):
    tab.open(f"{app.url}?page=spline&step=6")
    assert tab.button("Draw new data").is_disabled()
    assert tab.slider("Days observed").is_disabled()
    tab.open(f"{app.url}?page=spline&step=6&days=100")
    assert float(tab.figures()["Error δ, spline"]) < 5
    assert not is_won(tab)
    assert "holds Days observed (m) fixed" in tab.page.inner_text(".iu-challenge")
    tab.button("Reset").click()
    tab.page.locator(".iu-fouled").wait_for(state="hidden")


def test_on_a_phone_goals_error_and_picture_are_in_sight_of_a_mistyped_roster(app, tab):
    tab.page.set_viewport_size({"width": 390, "height": 760})
    tab.open(f"{app.url}?page=servers&step=5").button("Show one way").click()
    assert is_won(tab)
    assert not tab.slider("Late after").is_visible()
    tab.page.get_by_label("Your roster").fill("9 9 x")
    tab.page.keyboard.press("Enter")
    assert (is_won(tab), tab.page.locator(".iu-met").count()) == (False, 0)
    tab.page.locator("canvas:visible").first.evaluate("(e) => e.scrollIntoView()")
    for query in (".iu-goals", ":is(.iu-error, .iu-refusal)", ".iu-name-roster input", "canvas"):
        assert in_sight(tab, query), query
    targets = tab.page.locator(":is(.iu-story, .iu-challenge, .iu-bar) button:visible").all()
    assert min(each.bounding_box()["height"] for each in targets) >= 40


def test_a_link_copied_at_the_projector_opens_the_view_in_ordinary_type(app, tab):
    tab.open(f"{app.url}?page=bias&size=20&projector=1&theme=dark&fbclid=abc")
    figures, link = tab.figures(), copied_link(tab)
    assert "size=20" in link
    assert [part for part in ("projector", "theme", "fbclid") if part in link] == []
    assert tab.open(link).figures() == figures
    assert tab.button("Large type").get_attribute("aria-pressed") == "false"
