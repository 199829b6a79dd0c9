"""Reading a course's Markdown, and the file, line and cause of each mistake."""

import re
from xml.etree import ElementTree

import pytest
from driving import run_script

import iuwidgets as iu
from iuwidgets.commands.cli import main
from iuwidgets.commands.courses import prepare
from iuwidgets.course import TOPICS
from iuwidgets.course.folder import BUILT_IN, read_course
from iuwidgets.course.markdown import read_page
from iuwidgets.widgets.pages.checking import _holds
from iuwidgets.widgets.pages.covers import kept_covers

MODEL = """import iuwidgets as iu


def job(inputs, rng):
    return float(inputs["task"].sample(1, rng)[0])


truth = iu.Inputs(task=iu.Distribution.from_moments("gamma", 2, 1))
scenario = iu.scenarios.Scenario.from_truth(
    job, truth, title="A job", response=lambda inputs: inputs["task"].mean
)
"""
PAGE = """---
title: A job
scenario: job.py
set: {replications: 20}
sliders: [size]
---

# How long is a job?

One *task*, timed.

## Timing

It was timed {{size}} times, so the error is $\\sigma/\\sqrt{m}$.

```yaml
set: {size: 20}
figures: [Honest interval]
```

### What do 80 do?

- [ ] Nothing
- [x] Halve it

It is {{Input uncertainty (s.d.)}}.

```yaml
set: {size: 80}
```

## Challenge

```yaml
controls: [size]
stops: {size: [20, 1000]}
```

### Goals

- A small error: `Input uncertainty (s.d.) <= 0.05`

Data did it.

```yaml
solution: {size: 1000}
```

# Further reading

## More

Words.
"""


@pytest.fixture
def course(tmp_path, monkeypatch):
    (tmp_path / "job.md").write_text(PAGE, encoding="utf-8")
    (tmp_path / "job.py").write_text(MODEL, encoding="utf-8")
    monkeypatch.setenv("IUWIDGETS_COURSE", str(tmp_path))
    return tmp_path


@pytest.fixture
def app():
    made = []
    yield lambda link: made.append(iu.widgets.App(link)) or made[-1]
    for each in made:
        each.close()


def edit(file, old, new):
    """Returns the line of the change."""
    text = file.read_text(encoding="utf-8")
    file.write_text(text.replace(old, new, 1), encoding="utf-8")
    return text[: text.index(old)].count("\n") + 1


def check(course):
    [page] = (x for x in read_course(course, BUILT_IN).pages.values() if x.name not in TOPICS)
    prepare(page)


def test_a_page_is_read_whole_with_any_line_ending(course):
    (course / "job.md").write_bytes(PAGE.replace("\n", "\r\n").encode("utf-8-sig"))
    page = read_page(course / "job.md")
    assert (page.question, page.summary) == ("How long is a job?", "One task, timed.")
    first, last = page.steps
    assert (first.guess.choices, first.guess.right) == (["Nothing", "Halve it"], 1)
    assert last.challenge.goals[0].conditions == [("Input uncertainty (s.d.)", "<=", "0.05")]
    sizes = [page.changes(1), page.changes(1, guessed=True), page.changes(2, solved=True)]
    assert sizes == [{"size": 20}, {"size": 80}, {"size": 1000}]
    check(course)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("title: A job", "titel: A job", "Is it 'title'?"),
        ("title: A job", "explorer: Bias", "no explorer 'Bias'"),
        ("title: A job", "cover: {chart: 7}", "from 1 to"),
        ("title: A job", "views: [{sise: [1, 2]}]", "no setting 'sise'"),
        ("job.py", "jobs.py", "no file jobs.py"),
        ("job.py", "job.py:scenery", "Is it 'scenario'?"),
        ("scenario: job.py", "scenario: mm9", "scenario must be one of"),
        ("{replications: 20}", "{replications: 2}", "between 10 and"),
        ("sliders: [size]", "sliders: size", "takes a list"),
        ("sliders: [size]", "sliders: [sise]", "Is it 'size'?"),
        ("sliders: [size]", "sliders: [[size]]", "takes a list"),
        ("# How long", "How long", "Begin with a `# ` heading"),
        ("timed.", "timed {{size}} times.", "is plain words"),
        ("{{size}}", "{{sighs}}", "no figure or setting 'sighs'"),
        ("\\sigma", "\\sigmah", "not known: \\sigmah"),
        ("\\sqrt{m}", "\\sqrt{m", "not complete"),
        ("It was", "![plan](plan.png) It was", "no picture plan.png"),
        ("set: {size: 20}", "set: {size: 20", "not valid YAML"),
        ("set: {size: 20}", "set: {size: 1,000}", "without commas"),
        ("set: {size: 20}", "set: {size: 20, size: 30}", "given twice"),
        ("set: {size: 20}", "set: {[size]: 20}", "must be a word"),
        ("set: {size: 20}", "size: 20", "no option 'size'"),
        ("set: {size: 80}", "set: {size: -80}", "size must lie between"),
        ("[Honest interval]", "[Honest intervals]", "Is it 'Honest interval'?"),
        ("set: {size: 80}", "hide: [Nothing]", "no mark 'Nothing'"),
        ("### What do 80 do?\n\n- [ ]", "### What do 80 do?\n\n- [x]", "with one x"),
        ("It is {{Input uncertainty (s.d.)}}", "It is {{Input error}}", "'Input error'"),
        ("{size: [20, 1000]}", "{size: [20, 0]}", "size must lie between"),
        ("{size: [20, 1000]}", "{size: many}", "must be a list"),
        ("{size: [20, 1000]}", "{seed: 1 to 999999999}", "at most 20,000"),
        ("(s.d.) <= 0.05", "(s.d.) is small", "A goal is words and a test"),
        ("(s.d.) <= 0.05", "(s.d.) <= small", "A goal is words and a test"),
        ("(s.d.) <= 0.05", "(sd) <= 0.05", "no figure or setting"),
        ("<= 0.05", "<= 0.001", "solution does not meet"),
        (
            "## Challenge\n\n```yaml\n",
            "## Challenge\n\n```yaml\nset: {size: 1000}\n",
            "already won",
        ),
        ("## More\n\nWords.", "## More\n\n{{size}}", "Only the steps can quote"),
        ("Words.", "```python", "no closing"),
    ],
)
def test_a_mistake_gives_its_file_line_and_cause(course, old, new, cause):
    line = edit(course / "job.md", old, new)
    with pytest.raises(iu.InputError, match=rf"job\.md, line {line}: .*{re.escape(cause)}"):
        check(course)
    assert not (course / ".covers.json").exists()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("truth = iu.Inputs", "truth = iu.Imputs", "AttributeError"),
        ("def job(inputs, rng):", "def job(inputs, rng)", "SyntaxError"),
        ('inputs["task"].sample', "nothing.sample", "NameError"),
        ("import iuwidgets as iu", "raise SystemExit(3)", "SystemExit"),
    ],
)
def test_a_mistake_in_the_python_gives_its_own_line(course, old, new, cause):
    line = edit(course / "job.py", old, new)
    with pytest.raises(iu.InputError, match=r"job\.md, line \d+: ") as raised:
        check(course)
    assert f"job.py, line {line}" in str(raised.value)
    assert cause in str(raised.value)


def test_text_stays_text_and_formulas_need_no_script(course):
    words = r"<script>x</script> costs $5 or $10. $a<b \text{ <i>& so}$ $$\frac{1}{2}$$ `$x$`"
    edit(course / "job.md", "Words.", words + "\n\n![A plan](plan.svg) <!-- a note -->")
    (course / "plan.svg").write_text("<svg/>")
    reading = ElementTree.fromstring(read_page(course / "job.md").reading.replace('n">', 'n"/>'))
    tags = [each.tag.rpartition("}")[2] for each in reading.iter()]
    assert (tags.count("math"), tags.count("mfrac"), {"script", "i"} & set(tags)) == (2, 1, set())
    text = "".join(reading.itertext())
    assert "<script>x</script> costs $5 or $10." in text
    assert "$x$" in text
    assert "a note" not in text
    assert reading.find(".//img").get("src").startswith("data:image/svg+xml;base64,")


def test_a_course_adds_orders_replaces_and_leaves_out_pages(course):
    (course / "README.md").write_text("No page.")
    (course / "_draft.md").write_text("No page.")
    pages = read_course(course, BUILT_IN).pages
    assert (list(pages), pages["job"].number) == (["job", *TOPICS], "A")
    (course / "bias.md").write_text(PAGE)
    pages = read_course(course, BUILT_IN).pages
    assert (list(pages), pages["bias"].title) == (["job", *TOPICS], "A job")
    (course / "MM1.md").write_text(PAGE.replace("## Timing", r"## Timing $\sigma$ *well*"))
    assert read_course(course, BUILT_IN).pages["MM1"].steps[0].title == "Timing σ well"
    (course / "index.md").write_text("---\npages: [fit, job, precise]\n---\n# Week 3\n\nJobs.")
    ordered = read_course(course, BUILT_IN)
    numbers = [(name, page.number) for name, page in ordered.pages.items()]
    assert (ordered.title, numbers) == ("Week 3", [("fit", "1"), ("job", "2"), ("precise", "3")])
    edit(course / "index.md", "fit", "fits")
    with pytest.raises(iu.InputError, match=r"index\.md, line 2: There is no page 'fits'"):
        read_course(course, BUILT_IN)


def test_a_reload_shows_what_was_saved_or_the_mistake_in_it(course, app):
    first = app("page=job").explorer.scenario.true_value
    edit(course / "job.py", '"gamma", 2', '"gamma", 3')
    edit(course / "job.md", "a job?", "the job?")
    again = app("page=job").explorer
    assert (first, again.scenario.true_value) == pytest.approx((2, 3))
    assert again._view.question == "How long is the job?"
    for old, new in [("{{size}}", "{{sise}}"), ("{size: 80}", "{sise: 80}"), ("title:", "tilt:")]:
        line, opened = edit(course / "job.md", old, new), app("page=job")
        if opened.explorer:
            opened.explorer.wait()
        assert f"job.md, line {line}: " in opened._navigation.message


def test_a_cover_is_computed_once_and_again_when_its_model_changes(course, app):
    def cover():
        opened = app("")
        opened._painter.wait()
        assert '"job"' in opened._navigation.covers
        return bool(opened._sitters)

    assert [cover(), cover()] == [True, False]
    edit(course / "job.md", "Words.", "Other words.")
    assert not cover()
    edit(course / "job.py", '"gamma", 2', '"gamma", 3')
    assert cover()


def test_a_link_cannot_name_a_course(course, app, monkeypatch):
    monkeypatch.delenv("IUWIDGETS_COURSE")
    opened = app(f"course={course}&IUWIDGETS_COURSE={course}&page=job")
    assert "There is no page 'job'" in opened._navigation.message


@pytest.mark.parametrize(
    ("figure", "sign", "limit", "holds"),
    [
        ("1.5 min", "<=", "45 s", False),
        ("45 s", "<=", "1 min", True),
        ("< 0.001", ">=", "0.05", False),
        ("−1,200 cars", "<", "-1000", True),
        ("3×10⁻⁷", "<=", "0.001", True),
        ("2×10⁹", "<=", "1000", False),
        ("80%", ">=", "80", True),
        ("…", "<=", "1", False),
        (True, "=", "true", True),
    ],
)
def test_a_goal_reads_a_figure_as_a_student_does(figure, sign, limit, holds):
    assert _holds(figure, sign, limit) is holds


def test_the_code_on_show_runs_in_the_courses_folder(course, app, monkeypatch):
    explorer = app("page=job").explorer
    monkeypatch.chdir(course)
    assert run_script(explorer.code)["result"].interval() == explorer.result.interval()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["network", "failure", "fax"])
def test_new_writes_a_course_that_has_no_mistake(name, tmp_path):
    assert main(["new", str(tmp_path), "--example", name]) == 0
    check(tmp_path)
    assert list(kept_covers([read_page(tmp_path / f"{name}.md")])) == [name]
