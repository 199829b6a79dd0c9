"""The teaching guide's plans, followed as they are written, from the guide's own links."""

import re
from pathlib import Path

import pytest
from browsing import iuwidgets

pytestmark = pytest.mark.slow

GUIDE = (Path(__file__).parents[2] / "docs" / "guides" / "teaching.md").read_text("utf-8")


@pytest.fixture(scope="module")
def app(browser):
    with iuwidgets("app") as server:
        yield server


def links(plan):
    section = GUIDE.partition(f"## {plan}")[2].partition("\n## ")[0]
    return re.findall(r"`(\?page=.*?)`", section)


def amounts(tab, figure):
    return [float(x) for x in re.findall(r"\d+\.?\d*", tab.figures()[figure])]


def sentence(tab):
    return tab.page.locator(".iu-sentence").inner_text()


def choose(tab, menu, option):
    with tab.changing():
        tab.page.get_by_label(menu, exact=True).select_option(label=option)


def press(tab, button):
    with tab.changing():
        tab.button(button).click()


def enter(tab, name, value):
    with tab.changing():
        tab.page.locator(f".iu-name-{name} .iu-readout").fill(str(value))
        tab.page.keyboard.press("Enter")


def test_ten_minutes(app, tab):
    tab.open(app.url + links("Ten minutes")[0]).page.get_by_text("A day in the car park").wait_for()
    tab.button("Skip to the end").click()
    choose(tab, "Picture", "The fit made from them")
    choose(tab, "Picture", "Usual and honest intervals")
    enter(tab, "replications", 10_000)
    assert "Only the honest interval covers the truth" in sentence(tab)

    usual = [amounts(tab, "Usual interval")]
    for _ in range(10):
        press(tab, "Draw new data")
        usual.append(amounts(tab, "Usual interval"))
    assert max(usual)[0] - min(usual)[0] > 10 * max(high - low for low, high in usual)

    enter(tab, "replications", 500)
    press(tab, "Repeat the study 100 times")
    assert amounts(tab, "Usual intervals that cover")[0] == pytest.approx(22, abs=12)
    assert amounts(tab, "Honest intervals that cover")[0] == pytest.approx(95, abs=6)
    press(tab, "Back to one study")
    start, end = amounts(tab, "Honest interval")
    enter(tab, "size", 400)
    low, high = amounts(tab, "Honest interval")
    assert low < 5 < high
    assert (high - low) / (end - start) == pytest.approx(0.55, abs=0.15)


def test_fifty_minutes(app, tab):
    precise, fit, spline, thinning, centre, bias, budget, data = links("Fifty minutes")[:8]
    assert precise + "&projector=1" == links("Ten minutes")[0]

    assert "mostly by bias" in sentence(tab.open(app.url + fit))
    errors = amounts(tab, "Mean δ, piecewise")
    for pieces in (20, 48):
        enter(tab, "pieces", pieces)
        errors += amounts(tab, "Mean δ, piecewise")
    assert min(errors) == errors[1]
    assert "mostly by variance" in sentence(tab)

    errors = amounts(tab.open(app.url + spline), "Error δ, spline")
    for key in ("Home", "End"):
        with tab.changing():
            tab.slider("Penalty").press(key)
        errors += amounts(tab, "Error δ, spline")
    enter(tab, "penalty", "auto")
    assert amounts(tab, "Error δ, spline") == [min(errors)]

    caption, verdicts = tab.open(app.url + thinning).page.locator(".iu-caption"), []
    for _ in range(8):
        assert caption.inner_text().endswith("Keep or thin?")
        tab.button("Step").click()
        verdicts.append(caption.inner_text().startswith("Kept"))
        tab.button("Step").click()
    assert 2 <= sum(verdicts) <= 6
    choose(tab, "Method", "The classic mistake")
    assert amounts(tab, "Mean of 400 days")[0] < 0.85 * amounts(tab, "Expected")[0]

    assert "matters most in 18:00" in sentence(tab.open(app.url + centre))
    choose(tab, "Staffing", "Follows the demand")
    assert "matters most in 01:30" in sentence(tab)

    tab.open(app.url + bias)
    for answer in ("Too high", "None", "It falls to a quarter", "Grows fourfold"):
        tab.button("Show me").click()
        assert tab.page.locator(".iu-verdict").inner_text() == answer
        tab.button("Next").click()

    [before] = amounts(tab.open(app.url + budget), "Root mean squared error")
    enter(tab, "replications", 100_000)
    assert amounts(tab, "Root mean squared error")[0] / before == pytest.approx(0.95, abs=0.02)

    assert tab.open(app.url + data).page.locator(".iu-steps button").count() >= 4
