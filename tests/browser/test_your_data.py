"""`iuwidgets app FILE`, and uploads."""

import re

import pytest
from browsing import iuwidgets
from invented import visits, written
from your_data_walk import LOGS, START, TALK, expected, walk

import iuwidgets as iu
from iuwidgets.export.report import figures

# How to reach each step, and a part of its heading.
STEPS = {
    "file": ("1 File", None, "What is in the file?"),
    "service_file": ("1 File", "Service times", "file of service times"),
    "poisson": ("1 File", "Poisson?", "Poisson"),
    "service": ("2 Model", None, "Who serves"),
    "fit": ("2 Model", "Fit", "arrival rate"),
    "thinning": ("2 Model", "Thinning", "arrivals"),
    "answer": ("3 Answer", None, "What is the answer?"),
    "match": ("3 Answer", "Match?", "match"),
    "uncertainty": ("3 Answer", "Uncertainty", "How sure"),
    "budget": ("3 Answer", "Budget", "Which error"),
    "report": ("4 Decision and report", None, "What should you do?"),
    "servers": ("4 Decision and report", "Servers?", "How many servers?"),
}
ROSTER = b"start,end,servers\n00:00,12:00,36\n12:00,24:00,48\n"


@pytest.fixture(scope="module")
def app(browser, tmp_path_factory):
    """A synthetic emergency department, with US dates and stays in an unnamed unit."""
    days = iu.generate(iu.FunctionRate(lambda t: 4 + t / 2, (0, 24)), 20, rng=1)
    stays = iter(iu.Distribution("gamma", [1.5, 7000]).sample(days.total, 1))
    rows = [
        f"4/{day + 1}/2024 "
        f"{int(t)}:{int(t * 60 % 60):02}:{int(t * 3600 % 60):02},{1 + next(stays):.0f}"
        for day, times in enumerate(days.times)
        for t in times
    ]
    file = tmp_path_factory.mktemp("data") / "visits.csv"
    file.write_text("\n".join(["entry_date,stay_dur", *rows]))
    with iuwidgets("app", file, env={"MEM_LIMIT": "400000000"}) as server:
        server.total = days.total
        yield server


def upload(tab, name, content, kind="arrivals"):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    tab.page.locator(f"input[name={kind}]").set_input_files(file)


def visit(tab, step):
    """Reach a step by clicking its stage, and then its closer look."""
    stage, look, heading = STEPS[step]
    tab.button(stage).click()
    if look:
        tab.button(look).click()
    tab.page.locator(".iu-desk:not(.iu-leaving) + * h2", has_text=heading).wait_for()


def enter(tab, name, value):
    box = tab.page.locator(f".iu-name-{name}")
    if name == "roster" and not box.is_visible():
        tab.page.locator(".iu-name-staffing select").select_option("roster")
    elif not box.is_visible():
        tab.button("More settings").click()
    field = box.locator("select, input[type=text]")
    if field.evaluate("(node) => node.tagName") == "SELECT":
        field.select_option(value)
    else:
        field.fill(str(value))
        field.press("Enter")


@pytest.mark.slow
def test_a_random_walk_agrees_with_study(app, tab):
    tab.open(app.url)
    with tab.changing():
        upload(tab, "march.csv", LOGS["march.csv"])
    visit(tab, "service")
    enter(tab, "replications", START["replications"])
    for moves, choices in walk(2, 8):
        for step, name, value in moves:
            if name == "arrivals" or (name == "service" and value):
                upload(tab, value, LOGS.get(value, TALK), name)
                tab.page.locator(".iu-summary", has_text=f"{value}:").wait_for()
            elif name == "service":
                visit(tab, "service_file")
                tab.button("Close this file").click()
                tab.page.locator("h2", has_text=STEPS["file"][2]).wait_for()
            else:
                visit(tab, step)
                enter(tab, name, value)
        visit(tab, "answer")
        study = expected(choices)
        sentence = tab.page.locator(".iu-view[data-state=settled] .iu-sentence")
        sentence.filter(has_text=study.headline).wait_for()
        assert tab.settle().figures() == figures(study), choices
        assert f"rng={choices['seed']}" in tab.page.locator(".iu-code").last.text_content()


@pytest.mark.slow
def test_the_file_goes_through_every_closer_look(app, tab):
    assert tab.open(app.url).figures()["Arrivals"] == f"{app.total:,}"
    tab.button("seconds").click()
    tab.page.locator("dd", has_text=f"{app.total:,}").nth(1).wait_for()
    visit(tab, "service")
    enter(tab, "replications", 50)
    with tab.page.expect_file_chooser() as chooser:
        tab.button("Open a roster…").click()
    with tab.changing():
        chooser.value.set_files({"name": "r.csv", "mimeType": "text/csv", "buffer": ROSTER})
    for step in "poisson", "fit", "thinning", "match", "uncertainty", "budget":
        visit(tab, step)
        tab.settle()
        assert tab.page.locator(".iu-error:visible").count() == 0, step
    tab.button("Back to Answer").click()
    tab.page.locator("h2", has_text=STEPS["answer"][2]).wait_for()
    assert re.search("36.*48", tab.page.get_by_label("Your roster").input_value())


@pytest.mark.slow
def test_a_small_log_ends_on_a_roster_and_a_report(app, tab):
    tab.open(app.url)
    with tab.changing():
        upload(tab, "march.csv", LOGS["march.csv"])
    for stage in "Model", "Answer", "Decision and report":
        with tab.changing():
            tab.button(f"On to {stage}").click()
    for button, text in ("the report", "How many servers?"), ("the results table", "Servers, lean"):
        with tab.page.expect_download() as download:
            tab.button(f"Download {button}").click()
        assert text in download.value.path().read_text(encoding="utf-8")
    tab.page.locator("[aria-label='File to download']:visible").select_option("roster.csv")
    with tab.page.expect_download() as download:
        tab.button("Download").click()
    roster = iu.read_roster(download.value.path())
    assert f"{roster.server_hours:g} for 90% assurance" in tab.page.inner_text(".iu-your-data")
    with tab.changing():
        enter(tab, "question", "what_if")
    assert "Change" in tab.figures()


@pytest.mark.slow
def test_uploads_large_bad_and_oversized(app, tab):
    tab.open(app.url)
    message = tab.page.locator(".iu-desk .iu-error")
    upload(tab, "huge.csv", b"x" * 20_000_001)
    message.get_by_text("over the limit of 20 MB").wait_for()
    upload(tab, "empty.csv", b"")
    message.get_by_text("empty.csv").wait_for()
    assert tab.figures()["Arrivals"] == f"{app.total:,}"

    # Over the 10 MiB at which Jupyter drops a message.
    lines = [
        f"2025-03-{1 + i % 28:02} {i % 24:02}:{i % 59:02}:00,{'x' * 200}" for i in range(50_000)
    ]
    with tab.changing():
        upload(tab, "<img src=x>.csv", "\n".join(["when <b>time</b>,note", *lines]).encode())
    assert tab.figures()["Arrivals"] == "50,000"
    assert "<img src=x>.csv" in tab.page.locator(".iu-summary").inner_text()
    assert "<b>time</b>" in tab.page.locator(".iu-notes:visible").inner_text()
    assert tab.page.locator(".iu-your-data :is(img, b)").count() == 0


@pytest.mark.slow
def test_a_role_is_changed_beside_the_first_rows(app, tab):
    tab.open(app.url)
    log = visits()
    upload(tab, "log.csv", written({"<i>a</i>": log.came, "b": log.ended}).encode())
    with tab.changing():
        tab.page.get_by_label("Use of <i>a</i>").select_option("Arrival time")
    assert tab.figures()["Service times"] == "none"
    tab.page.get_by_label("Use of b").select_option("Service ends")
    tab.page.locator("dd", has_text="120").nth(1).wait_for()
    assert str(log.came[0]) in tab.page.locator(".iu-rows td.iu-used").all_inner_texts()
    assert tab.page.locator(".iu-rows i").count() == 0
