import html

import pytest
from IPython.core.error import UsageError
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

import iuwidgets as iu
from iuwidgets.course import TOPICS


@pytest.fixture
def shell():
    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    shell.run_line_magic("load_ext", "iuwidgets")
    yield shell
    shell.run_line_magic("unload_ext", "iuwidgets")
    InteractiveShell.clear_instance()


def test_the_magic_lists_the_explorers(shell, capsys):
    shell.run_line_magic("iu", "")
    listed = [line.split()[0] for line in capsys.readouterr().out.splitlines()[2:]]
    assert listed == list(TOPICS)


def test_the_magic_opens_an_explorer_on_variables_and_settings(shell):
    shell.user_ns["seen"] = iu.generate(iu.true_rate(), 9, rng=1)
    explorer = shell.run_line_magic("iu", "fit seen days=4 pieces=3")
    assert explorer.result.data.n_periods == 4
    assert len(explorer.result["piecewise"].rates) == 3
    explorer.close()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("nothing", "no explorer"),
        ("fit absent", "no variable"),
        ("bias size=0", "between"),
        ("fit In Out", "at most 1"),
    ],
)
def test_mistakes_get_one_line(shell, line, cause):
    with pytest.raises(UsageError, match=cause):
        shell.run_line_magic("iu", line)


def test_a_fit_displays_as_its_summary_and_chart(shell):
    data = iu.read_arrivals(iu.sample_csv(), name="<b>calls</b>.csv")
    for result in (data, iu.fit_spline(data)):
        shown = shell.display_formatter.format(result)[0]["text/html"]
        assert html.escape(repr(result)) in shown
        assert '<img src="data:image/svg+xml' in shown
        assert "<b>" not in shown
