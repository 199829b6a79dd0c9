"""The notebooks' structure, their solutions, and the truth of what they say. nbval runs them."""

import base64
import itertools
import json
import re

import driving
import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

import iuwidgets as iu
from iuwidgets import course, exercises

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
    text = "".join(
        out.get("text", "") for cell in cells(LESSONS[lesson - 1], "code") for out in cell.outputs
    )
    lines = re.findall(rf"(?m)^{pattern}(.*)", text)
    return np.array([re.findall(r"-?\d+\.?\d*(?:e[+-]\d+)?", line) for line in lines], dtype=float)


@pytest.fixture
def opened():
    """Opens the nth explorer of a lesson as its own cell does."""
    panels = []

    def open_one(lesson, nth=0):
        code = "\n".join(cell.source for cell in cells(NOTEBOOKS[lesson - 1], "code"))
        panels.append(eval(re.findall(r"iu\.widgets\.\w+\(.*\)", code)[nth]))
        return panels[-1]

    yield open_one
    for panel in panels:
        panel.close()


def width(interval):
    return interval[1] - interval[0]


# Structure


def test_the_lessons_are_numbered_as_the_pages_are():
    numbers = [int(path.name.split("-")[0]) for path in LESSONS]
    assert numbers == sorted({int(page.number.rstrip("ab")) for page in course.TOPICS.values()})
    assert numbers == list(range(1, len(numbers) + 1))


@each_notebook
def test_a_notebook_is_small_and_portable(path):
    raw = path.read_bytes()
    nbformat.validate(json.loads(raw))
    assert raw.isascii()
    assert len(raw) < 100_000
    assert json.loads(raw)["metadata"] == {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    assert not re.search(r"https?://|\]\(", prose(path))


@each_notebook
def test_only_pictures_escape_comparison_and_each_is_stored(path):
    for cell in cells(path, "code"):
        picture = bool(re.search(r"iu\.widgets\.|iu\.plot\(|\bdraw\(", cell.source))
        assert ("nbval-ignore-output" in cell.metadata.get("tags", ())) == picture
        assert cell.execution_count
        shown = [out.data["image/png"] for out in cell.outputs if out.get("name") != "stdout"]
        assert [base64.b64decode(image)[1:4] for image in shown] == [b"PNG"] * picture


@each_notebook
def test_each_begins_with_the_same_set_up_cell(path):
    [set_up] = cells(LESSONS[0], tag="colab")
    assert cells(path, "code")[0].source == set_up.source


@each_lesson
def test_a_lesson_has_every_part(path):
    headings = re.findall(r"(?m)^## ([^:\n]*)", prose(path))
    assert prose(path).startswith(f"# {path.name.split('-')[0]}. ")
    wanted = {
        "Goals",
        "Predict, then try",
        "Write it",
        "Exercises",
        "What to remember",
        "References",
    }
    assert wanted <= set(headings)
    assert "$$" in prose(path)
    everything = cells(path)
    for cell, following in itertools.pairwise(everything):
        if "## Predict, then try" in cell.source:
            assert cell.source.endswith("</details>")
            assert "= iu.widgets." in following.source


def on_screen(explorer):
    """The labels of an explorer's controls, options and figures, and the scripts' own words."""
    labels = driving.labels(explorer.wait())
    if isinstance(explorer, iu.widgets.DataExplorer):
        labels.update(title for x in explorer.children for _, title in getattr(x, "steps", ()))
    else:
        labels.update(name for name, _ in explorer._settled().figures)
    return labels


@each_notebook
def test_the_explorers_open_and_bold_words_are_their_labels(path, opened):
    """nbval cannot see an error in an explorer's thread until something waits for it."""
    count = sum("= iu.widgets." in cell.source for cell in cells(path, "code"))
    labels = [on_screen(opened(NOTEBOOKS.index(path) + 1, nth)) for nth in range(count)]
    text = re.sub(r"(?s)```.*?```", "", prose(path))
    bold = {" ".join(words.split()) for words in re.findall(r"(?s)\*\*(.+?)\*\*", text)}
    assert bold
    assert bold.difference(*labels) == set()


# Exercises


def solutions(path):
    """Each exercise's name, its cell, and the code folded under it."""
    for cell, below in itertools.pairwise(cells(path)):
        if {"exercise", "write-it"} & set(cell.metadata.get("tags", ())):
            assert below.metadata.tags == ["solution"]
            code = re.fullmatch(r"(?s)<details>.*```python\n(.*)```\s*</details>", below.source)[1]
            yield re.search(r'check\("(.*?)"', cell.source)[1], cell, code


@each_lesson
def test_every_solution_is_accepted(path, capsys):
    lesson, found = path.name.split("-")[0], list(solutions(path))
    names = [x for x in [*exercises._TASKS, *exercises._KEYS] if x.startswith(f"{lesson}.")]
    assert [name for name, *_ in found] == names
    assert cells(path, tag="write-it")
    assert len(cells(path, tag="exercise")) >= 3

    variables = {}
    for cell in [*cells(path, "code")[:2], *cells(path, tag="setup")]:
        exec(cell.source, variables)
    capsys.readouterr()
    for name, cell, code in found:
        assert code.strip().splitlines()[-1] == cell.source.splitlines()[-1]
        exec(code, dict(variables))
        assert re.fullmatch(r"Correct( on all \d cases)?\.\n", capsys.readouterr().out)
        if name in exercises._TASKS:
            assert code.splitlines()[0] == cell.source.splitlines()[0]
            assert any(f'draw("{name}"' in c.source.replace("(\n    ", "(") for c in cells(path))


@pytest.fixture
def drawn(capsys):
    """The numbers in the caption of a picture, drawn with the lesson's own solution."""

    def draw(name, **options):
        lesson, variables = LESSONS[int(name.split(".")[0]) - 1], {}
        code = next(code for found, _, code in solutions(lesson) if found == name)
        exec(f"{cells(lesson, 'code')[1].source}\n{code}", variables)
        capsys.readouterr()
        exercises.draw(name, variables[exercises._TASKS[name].solution.__name__], **options)
        plt.close("all")
        return [
            float(x) for x in re.findall(r"\d+\.?\d*", capsys.readouterr().out.replace(",", ""))
        ]

    return draw


# Claims


def test_replications_shrink_only_the_usual_interval_and_data_the_honest_one(opened):
    explorer = opened(1, 1)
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


def test_more_replications_make_the_students_usual_intervals_cover_less(drawn):
    _, usual, honest = drawn("1.A")
    assert usual == pytest.approx(22, abs=3 * np.sqrt(22 * 0.78))
    assert honest == pytest.approx(95, abs=3 * np.sqrt(95 * 0.05))
    assert drawn("1.A", replications=20_000)[1] < usual / 2


def test_the_students_fits_are_best_between_the_extremes(drawn):
    few, middling, many = (drawn("2.A", pieces=k)[0] for k in (4, 20, 96))
    assert middling < min(few, many)
    errors = [drawn("3.A", penalty=penalty)[1] for penalty in (0, 1, 10, 100, 10_000)]
    assert np.argmin(errors) == 2


def test_lesson_2_offers_no_spline_settings_and_does_not_blame_its_best_fit(opened):
    explorer = opened(2).set(pieces=20)
    assert "noise" not in explorer._settled().sentence
    for name in ("penalty", "criterion", "n_basis", "cyclic"):
        assert explorer.controls[name].layout.display == "none"


@pytest.mark.slow
def test_pieces_trade_bias_for_variance(opened):
    explorer = opened(2)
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


@pytest.mark.slow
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


def test_the_students_thinning_gives_the_expected_number(drawn):
    found, expected = drawn("4.A")
    assert abs(found - expected) < 4 * np.sqrt(expected / 200)


def test_one_study_foresees_the_spread_of_many(drawn):
    for name in ("5.A", "5.B"):
        one, _, many = drawn(name)
        assert one == pytest.approx(many, rel=0.2)
    assert drawn("5.A", days=40)[2] == pytest.approx(drawn("5.A")[2] / 2, rel=0.06)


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
    assert printed(5, r"  in proportion: 30 days of arrivals").size


def test_the_bend_makes_the_bias_and_data_quarter_it(opened, drawn):
    explorer = opened(6)
    first = explorer.result.bias
    assert abs(explorer.set(bend=0).result.bias) < first / 100
    assert explorer.set(bend=1, size=40).result.bias / first == pytest.approx(0.25, abs=0.02)
    _, formula, truth = drawn("6.A")
    assert formula == pytest.approx(truth, rel=0.15)
    (narrow, exact), (wide, _) = (drawn("6.B", width=a) for a in (0.3, 3))
    assert exact == formula
    assert abs(narrow - exact) < 0.03 * exact < 0.1 * abs(wide - exact)


def test_the_width_trades_noise_for_lack_of_fit(opened):
    explorer = opened(6, 1)
    assert (explorer.settings["width"], explorer.settings["size"]) == (0.6, 40)
    assert explorer.scenario.model.capacity == 10
    first, narrow = explorer.result, explorer.set(width=0.3).result
    assert width(narrow.interval()) / width(first.interval()) == pytest.approx(4, rel=0.15)
    wide = explorer.set(width=3).result
    assert wide.power > 0.99
    assert wide.lack_of_fit_p < 0.001


def test_the_staffing_decides_which_data_matter(opened):
    explorer = opened(7)
    assert explorer.scenario.model.servers == 19
    for staffing, piece in (("constant", "18:00–20:30"), ("proportional", "01:30–07:00")):
        spread = explorer.set(staffing=staffing).result
        shares = spread.shares["arrivals"]
        assert spread.contribution_names["arrivals"][shares.argmax()] == piece
        assert shares.max() > (0.5 if staffing == "constant" else spread.shares["service"].sum())


def test_the_call_centres_error_is_mostly_input_variance(drawn):
    assert printed(7, "The counts are consistent with Poisson").size
    assert width(printed(7, "Honest interval")[0]) > 3 * width(printed(7, "Usual interval")[0])
    relevant, power = printed(7, "Relevant bias")[0]
    assert power >= 95
    assert abs(printed(7, "Bias")[0, 0]) < relevant / 2
    now, computing, data = drawn("7.A")
    assert data < now / 2 < 0.95 * now < computing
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


def test_the_sample_is_poisson_on_weekdays_only(opened, drawn):
    mixed, weekdays = drawn("8.A")
    assert (mixed > 4, weekdays) == (True, 0)
    assert printed(8, "Weekdays")[0, 0] > 1.25 * printed(8, "All days")[0, 0]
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


def test_the_doctors_wait_hangs_on_the_routing():
    p, error = printed(8, "Bernoulli distribution, from 100 observations:")[0]
    assert error / p == pytest.approx(1 / 6, abs=0.01)
    assert printed(8, "Routing causes")[0, 0] > 75


@pytest.mark.slow
def test_data_do_not_cure_the_hospitals_model_and_its_repairs_do(opened, drawn):
    for days in (30, 100):
        assert drawn("9.A", days=days) == pytest.approx([43, 37], abs=1)
    hospital = iu.scenarios.real_system("hospital")
    assert iu.simulate(hospital.model, hospital.inputs, 2000, rng=1).mean() == pytest.approx(
        43, abs=0.8
    )
    assert printed(9, "From").max(axis=0)[-1] < 40

    def apart():
        return int(dict(explorer._settled().figures)["Intervals outside the band"].split()[0])

    explorer = opened(9).set(carry_over=True)
    assert explorer.result.agrees
    assert apart() > 12
    explorer.set(by_time=True, shape=True)
    assert apart() <= 2
    explorer.set(system="help_line", carry_over=False, by_time=False, shape=False)
    assert explorer.result.difference < 0 < explorer.set(patience=True).result.difference


@pytest.mark.slow
def test_assurance_has_a_price_that_data_lower(opened, drawn):
    _, lean_short, lean, _, assured_short, assured = drawn("10.A")
    assert lean_short > 35
    assert assured_short < 15
    *_, lean_later, _, _, assured_later = drawn("10.A", days=40)
    assert (assured_later - lean_later) / (assured - lean) == pytest.approx(0.5, abs=0.1)

    explorer = opened(10)
    first, later = explorer.lean, explorer.set(size=60).lean
    assert first.plain.server_hours <= 108
    assert first.price / first.plain.server_hours == pytest.approx(0.1, abs=0.04)
    assert later.price < first.price / 3
    assert printed(10, "Lean")[0, 1] > 24 > 20 >= printed(10, "Assured")[0, 1]
