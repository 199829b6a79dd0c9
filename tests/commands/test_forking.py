import sys

import psutil
import pytest
from browsing import until
from jupyter_client import KernelManager

from iuwidgets.commands.forking import ForkingProvisioner

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform != "linux", reason="needs fork")]


@pytest.fixture
def start(monkeypatch, tmp_path):
    monkeypatch.setattr(ForkingProvisioner, "_parent", None)
    assert ForkingProvisioner.prepare()
    parent, started = ForkingProvisioner._parent, []

    def kernel(student):
        manager = KernelManager()
        manager.provisioner = ForkingProvisioner(kernel_spec=manager.kernel_spec, parent=manager)
        manager.start_kernel(cwd=str(tmp_path), env={"STUDENT": student})
        client = manager.client()
        client.start_channels()
        started.append((manager, client))
        client.wait_for_ready(90)

        def ask(expression):
            code = "import os, sys, iuwidgets as iu"
            reply = client.execute(code, user_expressions={"x": expression}, reply=True, timeout=90)
            return eval(reply["content"]["user_expressions"]["x"]["data"]["text/plain"])

        return manager, ask

    yield kernel
    for manager, client in started:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    parent.communicate()


def test_forked_kernels_share_nothing_end_with_the_server_and_have_a_fallback(start, tmp_path):
    parent = ForkingProvisioner._parent
    assert psutil.Process(parent.pid).num_threads() == 1
    (_, first), (manager, second) = start("a"), start("b")
    first("setattr(iu, 'secret', 1)")
    about = "os.environ['STUDENT'], os.getcwd(), os.getppid(), hasattr(iu, 'secret')"
    assert first(about) == ("a", str(tmp_path), parent.pid, True)
    assert second(about) == ("b", str(tmp_path), parent.pid, False)
    assert second("'numba' in sys.modules")

    parent.kill()
    until(lambda: not manager.is_alive())
    assert not start("c")[1]("'numba' in sys.modules")
