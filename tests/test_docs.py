"""Every Python example in the docs runs, and every link leads somewhere."""

import re
from pathlib import Path

import pytest
from driving import run_script

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
}
EXAMPLES = {
    name: code
    for name, text in PAGES.items()
    # The contributing guide's code is for pasting into the package.
    if name != "CONTRIBUTING.md" and (code := re.findall(r"(?ms)^```python\n(.*?)^```", text))
}


@pytest.mark.filterwarnings("ignore::iuwidgets.DataWarning")
@pytest.mark.parametrize("page", EXAMPLES)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = run_script("\n".join(EXAMPLES[page]), __name__="__main__")
    for value in made.values():
        if type(value).__name__.endswith("Explorer"):
            value.wait().close()
    assert "iu" in made


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_to_files_and_headings(page):
    prose = re.sub(r"(?ms)^```.*?^```|`[^`\n]*`", "", PAGES[page])
    for target, heading in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if heading:
            titles = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert heading in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_readme_leads_to_every_page():
    assert [page for page in PAGES if f"({page})" not in PAGES["README.md"]] == ["README.md"]
