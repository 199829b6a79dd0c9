"""The notebooks' structure, their solutions, and the truth of what they say. nbval runs them."""

import html
import json
import re
from functools import cache
from pathlib import Path

import nbformat
import numpy as np
import pytest
from jupyter_app_launcher.utils import parse_config

import iuwidgets as iu
from iuwidgets import course, exercises

ROOT = Path(__file__).parents[2]
LESSONS = course.lessons()
NOTEBOOKS = [*LESSONS, course.notebook_folder() / "tour.ipynb"]
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def cells(path, kind=None, tag=None):
    return [
        cell
        for cell in nbformat.read(path, 4).cells
        if kind in (None, cell.cell_type) and tag in (None, *cell.metadata.get("tags", ()))
    ]


def prose(path):
    return "\n\n".join(cell.source for cell in cells(path, "markdown"))


def printed(lesson, pattern):
    """The numbers in the lines of a lesson's stored output that start with the pattern."""
    text = "".join(out.text for cell in cells(LESSONS[lesson - 1], "code") for out in cell.outputs)
    lines = re.findall(rf"(?m)^{pattern}(.*)", text)
    return np.array([re.findall(r"-?\d+\.?\d*(?:e[+-]\d+)?", line) for line in lines], dtype=float)


@pytest.fixture
def opened():
    """Opens a page of the app, or the nth explorer of a lesson as its own cell does."""
    panels = []

    def open_one(where, nth=0):
        if isinstance(where, str):
            panels.append(iu.widgets.App(where if "=" in where else f"page={where}"))
            return panels[-1].explorer
        code = "\n".join(cell.source for cell in cells(LESSONS[where - 1], "code"))
        panels.append(eval(re.findall(r"iu\.widgets\.\w+\(.*\)", code)[nth]))
        return panels[-1]

    yield open_one
    for panel in panels:
        panel.close()


def width(interval):
    return interval[1] - interval[0]


# Structure


def test_there_are_eight_lessons():
    assert [path.name[:2] for path in LESSONS] == [f"{n}-" for n in range(1, 9)]


@each_notebook
def test_a_notebook_is_small_and_portable(path):
    raw = path.read_bytes()
    nbformat.validate(json.loads(raw))
    assert raw.isascii()
    assert len(raw) < 50_000
    assert json.loads(raw)["metadata"] == {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    assert not re.search(r"https?://|\]\(", prose(path))


@each_notebook
def test_only_pictures_escape_comparison(path):
    code = cells(path, "code")
    for cell, following in zip(code, [*code[1:], None], strict=True):
        explorer = re.search(r"(\w+) = iu\.widgets\.", cell.source)
        picture = bool(explorer) or "iu.plot(" in cell.source
        assert ("nbval-ignore-output" in cell.metadata.get("tags", ())) == picture
        assert cell.execution_count
        assert [out.name for out in cell.outputs] == ["stdout"] * bool(
            re.search(r"\b(print|check)\(", cell.source)
        )
        if explorer:
            # nbval cannot see an error in an explorer's thread until something waits for it.
            assert re.search(rf"\b{explorer[1]}\..*(result|wait\(\))", following.source)


@each_lesson
def test_a_lesson_has_every_part(path):
    headings = re.findall(r"(?m)^## (.*)", prose(path))
    assert prose(path).startswith(f"# {path.name[0]}. ")
    assert {"Goals", "The same in code", "Exercises", "References"} <= set(headings)
    assert "$$" in prose(path)
    everything = cells(path)
    explorers = [i for i, cell in enumerate(everything) if "= iu.widgets." in cell.source]
    assert explorers
    for i in explorers:
        assert re.search(
            r"(?s)## Predict, then try.*<details>.*</details>$", everything[i - 1].source
        )


@cache
def on_screen():
    """The labels of every page's controls, options and figures, and the scripts' own words."""
    static = Path(iu.__file__).parent / "widgets" / "static"
    labels = {
        text for js in static.glob("*.js") for text in re.findall(r'"(.*?)"', js.read_text("utf-8"))
    }

    def gather(widget):
        labels.add(html.unescape(getattr(widget, "description", "")))
        labels.update(option[0] for option in getattr(widget, "options", ()))
        labels.update(title for _, title in getattr(widget, "steps", ()))
        for child in getattr(widget, "children", ()):
            gather(child)

    app = iu.widgets.App("")
    for page in course.TOPICS:
        explorer = app.go(page).explorer.wait()
        gather(explorer)
        if page == "data":
            explorer = explorer.go("fit")
            gather(explorer)
        labels.update(name for name, _ in explorer._settled().figures)
    gather(app.go("precise").explorer.set(repeat=True))
    app.close()
    return labels


@each_notebook
def test_bold_words_are_labels_on_the_screen(path):
    text = re.sub(r"(?s)```.*?```", "", prose(path))
    bold = {" ".join(words.split()) for words in re.findall(r"(?s)\*\*(.+?)\*\*", text)}
    assert bold
    assert bold - on_screen() == set()


# Exercises


@each_lesson
def test_every_solution_is_accepted(path, capsys):
    names = [name for name in exercises._KEYS if name[0] == path.name[0]]
    assert len(names) >= 3
    blanks = [cell.source for cell in cells(path, tag="exercise")]
    assert blanks == [f'answer = ...\ncheck("{name}", answer)' for name in names]

    variables = {}
    for cell in [cells(path, "code")[0], *cells(path, tag="setup")]:
        exec(cell.source, variables)
    capsys.readouterr()
    for name, cell in zip(names, cells(path, tag="solution"), strict=True):
        code = re.fullmatch(r"(?s)<details>.*```python\n(.*)```\s*</details>", cell.source)[1]
        assert f'check("{name}", answer)' in code
        exec(code, dict(variables))
        assert capsys.readouterr().out == "Correct.\n"


# Claims


def test_replications_shrink_only_the_usual_interval_and_data_the_honest_one(opened):
    explorer = opened(1)
    assert (explorer.settings["size"], explorer.settings["replications"]) == (100, 500)
    first = explorer.result
    assert first.shares["arrivals"].sum() == pytest.approx(0.5, abs=0.1)
    longer = explorer.set(replications=10_000).result
    assert width(longer.usual_interval()) < width(first.usual_interval()) / 4
    assert width(longer.interval()) == pytest.approx(width(first.interval()), rel=0.12)
    larger = explorer.set(replications=500, size=400).result
    assert width(larger.interval()) / width(first.interval()) == pytest.approx(0.5, abs=0.12)
    assert width(larger.usual_interval()) == pytest.approx(width(first.usual_interval()), rel=0.15)

    study = explorer.set(size=100, repeat=True).result
    assert study.usual_coverage == pytest.approx(0.22, abs=3 * np.sqrt(0.22 * 0.78 / 100))
    assert study.honest_coverage == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 100))


def test_the_first_lessons_intervals_close_in_on_the_wrong_number():
    *_, estimate, half_width = printed(1, "n = 1,000,000:")[1]
    assert abs(estimate - 5) > 10 * half_width


def test_pieces_trade_bias_for_variance(opened):
    explorer = opened(2).set(placement="equal", draws=100)
    few, middling, many = (explorer.set(pieces=k).result.bundles["piecewise"] for k in (2, 20, 48))
    assert middling.deltas.mean() < min(few.deltas.mean(), many.deltas.mean())
    assert few.squared_bias > 0.95 * few.mse
    assert many.variance > 0.8 * many.mse
    longer = explorer.set(pieces=2, days=100).result.bundles["piecewise"]
    assert longer.deltas.mean() == pytest.approx(few.deltas.mean(), rel=0.05)
    assert longer.variance < few.variance / 3


def test_change_points_find_the_steps(opened):
    explorer = opened(2, 1)
    equal = explorer.result.errors["piecewise"].delta
    placed = explorer.set(placement="changes").result
    assert placed.errors["piecewise"].delta < 0.4 * equal
    assert placed["piecewise"].edges == pytest.approx(placed.truth.edges, abs=0.75)


def test_the_penalty_and_not_the_basis_sets_the_smoothness(opened):
    explorer = opened(3)
    assert explorer.settings["n_basis"] == 46
    stops = [value for _, value in explorer.controls["penalty"].options]
    rough, stiff, chosen = (explorer.set(penalty=p).result for p in (stops[0], stops[-1], 1))
    assert rough["spline"].effective_df > 2 * chosen["spline"].effective_df
    assert stiff["spline"].effective_df == pytest.approx(2, abs=0.5)
    assert chosen.errors["spline"].delta < min(r.errors["spline"].delta for r in (rough, stiff))
    finer = explorer.set(n_basis=100).result["spline"]
    assert finer.effective_df == pytest.approx(chosen["spline"].effective_df, rel=0.2)
    assert iu.fit_error(finer, chosen["spline"]).delta < chosen.errors["spline"].delta / 3

    _, likelihood, roughness, delta = printed(3, "x ").T
    assert likelihood.argmax() == roughness.argmax() == 0
    assert delta.argmin() == 1


def test_each_estimator_wins_on_its_own_kind_of_rate(opened):
    explorer = opened(3, 1).set(draws=25)

    def ratio(shape):
        bundles = explorer.set(shape=shape).result.bundles
        return bundles["spline"].deltas.mean() / bundles["piecewise"].deltas.mean()

    assert ratio("peak") < 0.7
    assert ratio("steps") > 1.2
    spike = explorer.set(shape="spike").result.bundles["spline"]
    assert spike.mean.max() < 0.9 * spike.truth.max()


def test_a_closer_majoriser_changes_only_the_effort(opened):
    explorer = opened(4)
    efficiencies = []
    for majoriser in ("constant", "linear"):
        trace = explorer.set(majoriser=majoriser).result
        efficiencies.append(trace.efficiency)
        mean = 24 * np.mean(explorer.charts[1].marks[0].y)
        assert abs(mean - trace.expected_arrivals) < 4 * np.sqrt(trace.expected_arrivals / 400)
    assert efficiencies[1] > 1.5 * efficiencies[0]
    assert "400" in explorer.charts[1].title


def test_the_mistake_sleeps_through_the_morning(opened):
    explorer = opened(4).set(shape="night", method="mistake")
    seen, rate = explorer.charts[1].marks[0], explorer.result.rate
    morning = (seen.x > 8) & (seen.x < 12)
    assert seen.y[morning].sum() < 0.7 * rate(seen.x[morning]).sum()
    t = np.linspace(0, 24, 2401)
    assert rate(t).max() <= 10.2 + 1e-6
    assert t[rate(t).argmax()] == pytest.approx(13)

    expected = printed(4, "expected")[0]
    for method in ("thinning", "inversion"):
        assert (abs(printed(4, method)[0] - expected) < 4 * np.sqrt(expected / 100)).all()
    assert printed(4, "mistake")[0, 1] < 0.7 * expected[1]


def test_four_times_the_days_halve_the_input_uncertainty(opened):
    explorer = opened(5)
    assert explorer.settings["size"] == 10
    first, larger = explorer.result, explorer.set(size=40).result
    assert larger.sd / first.sd == pytest.approx(0.5, abs=0.1)
    assert larger.simulation_sd == pytest.approx(first.simulation_sd, rel=0.2)
    for spread in (first, larger):
        assert spread.shares["service"].sum() == pytest.approx(0.5, abs=0.08)
        assert spread.shares["arrivals"].argmax() == 1
    for method in ("mean_variance", "bootstrap"):
        assert explorer.set(size=10, method=method).result.sd == pytest.approx(first.sd, rel=0.25)
    assert not explorer.result.contributions
    assert len(printed(5, r"  \w+ alone: never enough")) == 2


def test_the_width_trades_noise_for_lack_of_fit(opened):
    explorer = opened(6)
    assert (explorer.settings["width"], explorer.settings["size"]) == (0.6, 40)
    assert explorer.scenario.model.capacity == 10
    first, narrow = explorer.result, explorer.set(width=0.3).result
    assert width(narrow.interval()) / width(first.interval()) == pytest.approx(4, rel=0.15)
    wide = explorer.set(width=3).result
    assert wide.power > 0.99
    assert wide.lack_of_fit_p < 0.001
    true_bias = explorer.scenario.true_bias
    assert true_bias(40) > 0
    assert true_bias(400) / true_bias(40) == pytest.approx(0.1, abs=0.02)


def test_the_staffing_decides_which_data_matter(opened):
    explorer = opened(7)
    assert explorer.scenario.model.servers == 19
    for staffing, piece in (("constant", "18:00–20:30"), ("proportional", "01:30–07:00")):
        spread = explorer.set(staffing=staffing).result
        shares = spread.shares["arrivals"]
        assert spread.contribution_names["arrivals"][shares.argmax()] == piece
        assert shares.max() > (0.5 if staffing == "constant" else spread.shares["service"].sum())


def test_the_call_centres_error_is_mostly_input_variance():
    assert printed(7, "The counts are consistent with Poisson").size
    assert width(printed(7, "Honest interval")[0]) > 3 * width(printed(7, "Usual interval")[0])
    relevant, power = printed(7, "Relevant bias")[0]
    assert power >= 95
    assert abs(printed(7, "Bias")[0, 0]) < relevant / 2
    others = printed(7, "(?:simulation noise|bias squared)").sum()
    assert printed(7, "input variance")[0, 0] > 5 * others
    assert printed(7, "By hand:")[0, 0] == printed(7, "Planner:")[0, 0]


def test_computing_cannot_shrink_the_budget(opened):
    explorer = opened(7, 1)
    assert (explorer.settings["replications"], explorer.settings["target"]) == (100, 0.5)
    first, plan = explorer.result, explorer.plan
    before = sum(first.parts.values())
    assert first.parts["simulation noise"] < before / 10
    after = sum(explorer.set(replications=100_000).result.parts.values())
    assert np.sqrt(after / before) == pytest.approx(0.95, abs=0.01)
    assert plan.alone["arrivals"] is None
    assert plan.floor["arrivals"] / plan.sd == pytest.approx(0.7, abs=0.05)
    assert explorer.set(target=0.25).plan.factor == pytest.approx(16)
    for part, slope in ((first.input_variance, -1), (first.bias_squared, -2)):
        fitted = np.polyfit(np.log(first.sizes), np.log(part), 1)[0]
        assert fitted == pytest.approx(slope, rel=0.1)


def test_busy_days_show_in_the_totals_and_appointments_in_the_hours(opened):
    explorer = opened(8)
    assert not explorer.result.rejected
    busy = explorer.set(busyness=0.2).result
    assert busy.overall_dispersion < 1.4
    assert busy.total_dispersion > 2.5
    regular = explorer.set(busyness=0, variability=0.3).result
    assert np.mean(regular.dispersion < regular.dispersion_limits[0]) > 0.5


def test_the_sample_is_poisson_on_weekdays_only(opened):
    desk = opened(8, 1)
    assert desk.go("poisson").result.overdispersed
    desk.go("file").set(weekdays="Mon-Fri")
    assert not desk.wait().go("poisson").result.rejected


def test_the_fax_centre_hangs_on_its_entry_times():
    shares = printed(8, "Share of the input variance from")
    assert printed(8, "Share of the input variance from entry")[0, 0] == shares.max()
    assert printed(8, "Finished on time")[0, 0] > 80
    usual, honest = printed(8, "Usual interval")[0], printed(8, "Honest interval")[0]
    assert width(honest) > 1.5 * width(usual)
    assert honest[0] == pytest.approx(80, abs=5)


# The launcher


def test_the_launcher_has_a_tile_for_each_notebook_and_page(monkeypatch):
    monkeypatch.setenv("IUWIDGETS_ROUTE", "/user/someone/iuwidgets")
    folder = ROOT / "jupyter" / "jupyter_app_launcher"
    config = folder / "jp_app_launcher_iuwidgets.yaml"
    assert config.read_bytes().isascii()
    tiles = parse_config(str(folder), str(config))
    assert all(tile["icon"].startswith("<svg") for tile in tiles)
    assert len({tile["title"] for tile in tiles}) == len(tiles)

    notebooks, pages = tiles[: len(NOTEBOOKS)], tiles[len(NOTEBOOKS) :]
    for tile, path in zip(notebooks, NOTEBOOKS, strict=True):
        assert (tile["type"], tile["catalog"]) == ("notebook", "iuwidgets lessons")
        assert Path(tile["source"]) == folder / "iuwidgets" / path.name
        assert re.fullmatch(r"[\w ]+", tile["title"]), "The title becomes a file's name."
    assert [tile["source"].removeprefix("/user/someone/iuwidgets") for tile in pages] == [
        "",
        *(f"?page={page}" for page in course.TOPICS),
    ]
    for tile, topic in zip(pages[1:], course.TOPICS.values(), strict=True):
        assert (tile["title"], tile["description"]) == (topic.title, topic.summary)
    allowed = ["same-origin", "scripts", "downloads", "modals", "popups"]
    for tile in pages:
        assert (tile["type"], tile["catalog"]) == ("url", "iuwidgets apps")
        assert tile["args"]["sandbox"] == [f"allow-{what}" for what in allowed]
