"""Every story fits its explorer, and says what is true."""

import re

import pytest
from driving import labels, screen

from iuwidgets.course import TOPICS, number
from iuwidgets.widgets.pages.checking import check_story
from iuwidgets.widgets.pages.covers import kept_covers

TOLD = [page for page in TOPICS if page != "data"]


def amount(text):
    return float(re.search(r"-?[\d.]+", text.replace("−", "-").replace(",", ""))[0])


def change(figure, low, high):
    """The guess's settings multiply a figure by something between these."""
    return lambda before, after: low <= amount(after[figure]) / amount(before[figure]) <= high


def ends(figure, low, high):
    return lambda _, after: low <= amount(after[figure]) <= high


def says(words):
    return lambda _, after: words in after["sentence"]


# What makes the right answer right, by the title of the step that asks.
CLAIMS = {
    "An answer from the fit": [ends("What the fit implies", 5.65, 5.75), says("misses the truth")],
    "Was that just bad luck?": [ends("Usual intervals that cover", 12, 32)],
    "An honest interval": [change("Input uncertainty (s.d.)", 0.35, 0.5)],
    "Keeping score": [says("the least for these data"), ends("Pieces", 15, 25)],
    "Too few: bias": [change("Mean δ, piecewise", 0.95, 1)],
    "Too many: variance": [
        change("Mean δ, piecewise", 0.3, 0.5),
        lambda before, _: "mostly by variance" in before["sentence"],
    ],
    "A sum of bumps": [change("Error δ, spline", 1.2, 3)],
    "A price on bending": [ends("Spline's degrees of freedom", 1.5, 2.5)],
    "Choosing without the truth": [change("Spline's degrees of freedom", 0.8, 1.2)],
    "Splines against pieces": [
        lambda before, _: (
            amount(before["Error δ, spline"]) < 0.5 * amount(before["Error δ, piecewise"])
        ),
        says("the piecewise fit is closest"),
    ],
    "Does it work?": [change("Mean of 400 days", 0.97, 1.03), change("Efficiency", 2, 3)],
    "A tempting shortcut": [change("Mean of 400 days", 0.5, 0.85), says("lag behind")],
    "Standard error times slope": [change("Input uncertainty (s.d.)", 0.45, 0.55), says("service")],
    "A call centre": [says("matters most in 18:00")],
    "Change the decision": [says("matters most in 01:30")],
    "Twelve studies": [ends("Bias", 0.1, 0.3)],
    "What is to blame?": [ends("Bias", 0, 0)],
    "More data": [change("Bias", 0.22, 0.28), lambda before, _: amount(before["Bias"]) == 0.18],
    "Measuring the bend": [change("Its noise (s.e.)", 3.6, 4.4)],
    "A test, with every input": [
        ends("Lack of fit (p)", 0, 0.001),
        ends("Power", 99, 100),
        # The narrow design is far above the true bias of 0.15, and the wide one falls back to it.
        change("Estimated bias", 0.4, 0.65),
        ends("Estimated bias", 0.12, 0.18),
    ],
    "Buy computing": [change("Root mean squared error", 0.93, 0.97)],
    "Which data?": [lambda _, after: after["explorer"].plan.alone["arrivals"] is None],
    "Appointments": [ends("Variance ÷ mean, intervals", 0.2, 0.5)],
    "Busy days": [
        ends("Variance ÷ mean, intervals", 0.9, 1.4),
        ends("Variance ÷ mean, totals", 3, 7),
    ],
    "The two disagree": [
        change("The model", 0.95, 1.05),
        ends("Intervals outside the band", 18, 24),
    ],
    "Let people stay the night": [says("mean passes"), ends("Intervals outside the band", 18, 24)],
    "Good days and bad days": [
        change("The model", 0.98, 1.02),
        ends("Intervals outside the band", 0, 1),
    ],
    "Move the hours to the calls": [
        change("Server-hours", 0.96, 1.04),
        ends("Intervals missed", 0, 0),
    ],
    "But the demand is an estimate": [change("Server-hours", 1.05, 1.2)],
    "What data are worth": [
        lambda *both: (
            (x := [amount(f["Server-hours"]) - amount(f["Lean roster"]) for f in both])[1]
            < 0.4 * x[0]
        )
    ],
}


def visit(explorer, **place):
    explorer._view.place = place
    shown = screen(explorer.wait())
    return {**shown, **dict(shown["figures"]), "explorer": explorer}


def words_of(page):
    for step in page.steps:
        yield step.text
        yield step.guess.answer if step.guess else ""
    yield page.reading


@pytest.mark.parametrize("name", TOLD)
def test_a_story_has_its_parts_and_names_what_is_there(make, name):
    page, explorer = TOPICS[name], make("App", f"page={name}").explorer
    assert page.question.endswith("?")
    assert any(step.guess for step in page.steps)
    assert [step for step in page.steps if step.challenge] == [page.steps[-1]]
    assert max(len(re.sub("<.*?>", "", step.text).split()) for step in page.steps) <= 50
    words = " ".join(" ".join(words_of(page)).split())
    known = labels(explorer) | {"Check (p)"} | set(dict(screen(explorer)["figures"]))
    assert set(re.findall("<strong>(.+?)</strong>", words)) <= known
    # The same words are on the site, where no chart has handles.
    assert not re.search(r"(?i)\bdrag|\bhandles", words + page.summary)


@pytest.mark.slow
@pytest.mark.parametrize("name", TOLD)
def test_the_answers_are_right_and_the_challenge_can_be_won(make, name):
    app = make("App", f"page={name}")
    check_story(app._narrators[name]._story)
    for i, step in enumerate(TOPICS[name].steps, start=1):
        if step.title in CLAIMS:
            before, after = visit(app.explorer, step=i), visit(app.explorer, step=i, guess=1)
            assert all(claim(before, after) for claim in CLAIMS[step.title]), after["figures"]


def test_every_claim_is_of_a_prediction():
    assert set(CLAIMS) <= {x.title for page in TOPICS.values() for x in page.steps if x.guess}


@pytest.mark.parametrize(
    ("name", "free"),
    [
        ("spline", {"penalty", "tried"}),
        ("servers", {"roster"}),
        ("budget", {"size", "replications"}),
    ],
)
def test_a_challenge_holds_all_but_its_own_settings(make, name, free):
    explorer = make("App", f"page={name}").explorer
    held = explorer._view.story["steps"][-1]["challenge"]["held"]
    assert explorer.settings.keys() - held.keys() == free
    assert "seed" in held


def test_a_step_is_the_same_however_it_is_reached(make):
    wandering = make("App", "page=precise")
    wandering.explorer.set(scenario="mm1c", size=7, seed=3, method="bootstrap")
    wandering.explorer._view.place = {"step": 4, "guess": 2}
    direct = make("App", "page=precise&step=4&guess=2")
    assert wandering.link == direct.link == make("App", direct.link).link
    assert direct.explorer.settings["replications"] == 10_000


def test_tries_outlast_a_step(make):
    explorer = make("App", "page=fit").explorer.set(pieces=9)
    explorer._view.place = {"step": 2}
    assert (explorer.settings["pieces"], explorer.settings["tried"]) == (4, (4, 9))
    explorer._view.place = {"step": 2, "guess": 1}
    assert explorer.settings["tried"] == (4, 9, 21)


@pytest.mark.parametrize("page", TOLD)
def test_a_link_with_settings_takes_nothing_from_the_story(make, page):
    topic, app = TOPICS[page], make("App", f"page={page}&seed=5")
    assert app.explorer.settings == make(topic.explorer, **topic.settings, seed=5).settings
    assert "step" not in app.link


def test_topics_are_in_the_order_of_their_lessons():
    assert [number(page) for page in TOPICS][:11] == [*"1234567", "8a", "8b", "9", "10"]


def test_the_front_page_needs_no_computing():
    """If this fails, open the app's front page once, and commit course/pages/.covers.json."""
    covers = kept_covers(TOPICS.values())
    assert [page for page, chart in covers.items() if chart["marks"]] == list(TOPICS)
