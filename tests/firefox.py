"""Drive an installed Firefox over WebDriver BiDi. Playwright drives only its own build."""

import contextlib
import itertools
import json
import shutil
import subprocess
import tempfile
from pathlib import Path

import psutil
from browsing import PATIENCE, free_port, until
from websockets.sync.client import connect

# Firefox fetches settings and updates as it starts. With no names resolved, it reaches nothing.
_PREFERENCES = {"network.dns.disabled": True, "network.proxy.type": 0, "network.trr.mode": 5}
END = "\ue010"


def find_firefox():
    return shutil.which("firefox-esr") or shutil.which("firefox")


@contextlib.contextmanager
def firefox():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        lines = [f'user_pref("{name}", {json.dumps(x)});\n' for name, x in _PREFERENCES.items()]
        Path(profile, "user.js").write_text("".join(lines))
        port, log = free_port(), Path(profile, "log")
        flags = ["--headless", "--no-remote", "--profile", profile]
        with log.open("w") as out:
            command = [find_firefox(), *flags, f"--remote-debugging-port={port}"]
            process = psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=out)
        try:
            until(lambda: "WebDriver BiDi listening" in log.read_text())
            with connect(f"ws://127.0.0.1:{port}/session", max_size=None, proxy=None) as socket:
                yield Window(socket)
        finally:
            started = [*process.children(recursive=True), process]
            process.terminate()
            for survivor in psutil.wait_procs(started, 15)[1]:
                survivor.kill()


class Window:
    """Firefox's one tab. `faults` has the errors of its pages."""

    def __init__(self, socket):
        self._socket, self._ids, self.faults = socket, itertools.count(), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.context = self.send("browsingContext.getTree")["contexts"][0]["context"]

    def send(self, method, **params):
        self._socket.send(json.dumps({"id": next(self._ids), "method": method, "params": params}))
        while (message := json.loads(self._socket.recv(PATIENCE)))["type"] == "event":
            if message["params"]["level"] == "error":
                self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]

    def open(self, url):
        self.send("browsingContext.navigate", context=self.context, url=url, wait="interactive")

    def call(self, function):
        """The plain value of a JavaScript function."""
        found = self.send(
            "script.callFunction",
            functionDeclaration=function,
            target={"context": self.context},
            awaitPromise=True,
        )
        assert found["type"] == "success", found
        return found["result"].get("value")

    def press(self, selector, key):
        self.call(f"() => document.querySelector({json.dumps(selector)}).focus()")
        actions = [{"type": kind, "value": key} for kind in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": actions}
        self.send("input.performActions", context=self.context, actions=[keyboard])
