"""`iuwidgets app FILE`, and uploads."""

import re

import pytest
from browsing import iuwidgets
from invented import visits, written

import iuwidgets as iu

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


def upload(tab, name, content):
    file = {"name": name, "mimeType": "text/csv", "buffer": content}
    tab.page.locator("input[name=arrivals]").set_input_files(file)


@pytest.mark.slow
def test_the_file_goes_through_every_step(app, tab):
    assert tab.open(app.url).figures()["Arrivals"] == f"{app.total:,}"
    tab.button("seconds").click()
    tab.page.locator("dd", has_text=f"{app.total:,}").nth(1).wait_for()
    for step, control in [
        ("2 Poisson?", "Days observed"),
        ("3 Fit", "Days observed"),
        ("4 Thinning", None),
        ("5 Service and staffing", "roster"),
        ("8 Uncertainty", "Days observed"),
        ("9 Bias", "Design width"),
        ("10 Budget", "Replications"),
    ]:
        with tab.changing():
            tab.button(step).click()
        before = tab.page.locator(".iu-answer:visible").inner_text()
        with tab.changing():
            if control == "roster":
                roster = {"name": "r.csv", "mimeType": "text/csv", "buffer": ROSTER}
                with tab.page.expect_file_chooser() as chooser:
                    tab.button("Open a roster…").click()
                chooser.value.set_files(roster)
            elif control:
                tab.slider(control).press("Home")
            else:
                tab.button("Draw a new day").click()
        assert tab.page.locator(".iu-answer:visible").inner_text() != before, step
        assert tab.page.locator(".iu-error:visible").count() == 0, step


@pytest.mark.slow
def test_a_small_log_ends_on_a_roster_and_a_report(app, tab):
    tab.open(app.url)
    log = visits(days=5)
    with tab.changing():
        upload(tab, "log.csv", written({"arrival": log.came, "service_s": log.service}).encode())
    with tab.changing():
        tab.page.get_by_label("Dates to leave out").fill("2025-05-14")
        tab.page.keyboard.press("Enter")
    assert tab.figures()["Days"] == "4"
    for step in "6 Answer", "7 Match?", "11 Servers?", "12 Report":
        with tab.changing():
            tab.button(step).click()
        assert tab.page.locator(".iu-error:visible").count() == 0, step
    for button, text in ("the report", "How many servers?"), ("the results table", "Servers, lean"):
        with tab.page.expect_download() as download:
            tab.button(f"Download {button}").click()
        assert text in download.value.path().read_text(encoding="utf-8")
    tab.page.locator("[aria-label='File to download']:visible").select_option("roster.csv")
    with tab.page.expect_download() as download:
        tab.page.locator("button:visible", has_text=re.compile("^Download$")).click()
    roster = iu.read_roster(download.value.path())
    assert f"{roster.server_hours:g} for 90% assurance" in tab.page.inner_text(".iu-your-data")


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
