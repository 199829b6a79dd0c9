"""The server extension's parts. tests/browser/test_hosted.py runs it on a hub."""

import asyncio
import os
import sys

import pytest
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager

from iuwidgets.commands import route, tiles
from iuwidgets.course import TOPICS, lessons


@pytest.mark.parametrize(
    ("policy", "sent"),
    [
        ("frame-ancestors 'none'", "frame-ancestors 'self'"),
        ("frame-ancestors 'none';report-uri /r", "frame-ancestors 'self'; report-uri /r"),
        ("frame-ancestors https://a.example;", "frame-ancestors 'self' https://a.example"),
        ("frame-ancestors 'self'; object-src 'none'", "frame-ancestors 'self'; object-src 'none'"),
        ("object-src 'none'", "object-src 'none'"),
    ],
)
def test_the_rest_of_a_servers_policy_is_kept(policy, sent):
    assert route._allow_own_frames(policy) == sent


@pytest.mark.slow
def test_a_kernel_ends_only_once_its_page_has_gone(monkeypatch, tmp_path):
    monkeypatch.setattr(route, "CULL_SECONDS", 0.3)
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)

    async def visit():
        manager = AsyncMappingKernelManager(connection_dir=str(tmp_path))
        try:
            kernel = await route._PageKernels(manager).start_kernel()
            manager.notify_connect(kernel)
            await asyncio.sleep(1)
            assert kernel in manager
            manager.notify_disconnect(kernel)
            while kernel in manager:
                await asyncio.sleep(0.05)
        finally:
            await manager.shutdown_all(now=True)

    asyncio.run(asyncio.wait_for(visit(), 90))


def test_a_lessons_tile_opens_the_copy_last_worked_on(tmp_path):
    lesson = lessons()[0]

    def opened():
        return tiles._lesson_tile(lesson, tmp_path)["source"][0]["args"]["path"]

    assert opened() == f"iuwidgets-lessons/{lesson.name}"
    (tmp_path / "notebooks").mkdir()
    for age, path in enumerate([f"notebooks/{lesson.name}", "1 Precise but wrong.ipynb"]):
        (tmp_path / path).touch()
        os.utime(tmp_path / path, (1e9 + age, 1e9 + age))
        assert opened() == path


def test_every_page_has_an_icon():
    assert [page for page in TOPICS if not tiles._icon(page)] == []
