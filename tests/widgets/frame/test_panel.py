"""Running a cell again, in a real kernel."""

import pytest
from browsing import PATIENCE
from jupyter_client.manager import start_new_kernel


@pytest.fixture(scope="module")
def run():
    """Queues (cell's id, code) pairs together, as Run All does, and waits for them all."""
    manager, client = start_new_kernel(startup_timeout=PATIENCE)

    def queue(*cells):
        for cell, code in cells:
            metadata = {"cellId": cell} if cell else {}
            content = {"code": code, "silent": False}
            client.shell_channel.send(
                client.session.msg("execute_request", content, metadata=metadata)
            )
        for _ in cells:
            reply = client.get_shell_msg(timeout=PATIENCE)["content"]
            assert reply["status"] == "ok", reply.get("evalue")

    queue(("", "import asyncio, gc, ipywidgets, iuwidgets as iu"))
    yield queue
    client.stop_channels()
    manager.shutdown_kernel(now=True)


def test_a_cell_closes_its_own_explorers_only(run):
    fit = "fit", "fit = iu.widgets.FitExplorer(spline=False)"
    run(("desk", "desk = iu.widgets.DataExplorer()"), fit)
    run(("", "old = fit; desk.wait()"), fit)
    run(("", "desk.wait(); fit.wait(); assert old.comm is None"))


@pytest.mark.parametrize(
    ("panel", "part"), [("DataExplorer()", "go('poisson')"), ("App('')", "go('poisson').explorer")]
)
def test_a_part_does_not_belong_to_the_cell_that_opened_it(run, panel, part):
    other = "other", f"part = whole.{part}; iu.widgets.PoissonExplorer()"
    run(("whole", f"whole = iu.widgets.{panel}"), other, other, ("", "part.wait()"))


def test_an_explorer_made_in_a_callback_belongs_to_no_cell(run):
    later = """made = []
asyncio.get_running_loop().call_soon(lambda: made.append(iu.widgets.PoissonExplorer()))"""
    run(("later", later))
    run(("later", "iu.widgets.PoissonExplorer()"), ("", "made[0].wait()"))


def test_a_front_end_that_names_no_cells_leaks_nothing(run):
    count = "", "gc.collect(); counts.append(len(ipywidgets.widgets.widget._instances))"
    again = "", "iu.widgets.PoissonExplorer()"
    run(("", "counts = []; kept = iu.widgets.PoissonExplorer()"), *[again, count] * 3)
    run(("", "kept.wait(); assert len(set(counts)) == 1, counts"))
