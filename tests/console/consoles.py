"""A console in a process of its own, and a browser to look at it."""

import contextlib
import json
import re
import shutil
import signal
import urllib.error
import urllib.request

from tests.support import flight, started, until

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class Console:
    def __init__(self, process):
        self.process = process
        line = process.stdout.readline()
        assert line, process.stderr.read()
        self.address = re.search(r"http://\S+/", line)[0]

    def request(self, path, body=None, **headers):
        """The status and the JSON of the answer."""
        request = urllib.request.Request(self.address + path, body, {"Content-Type": "application/json"} | headers)
        try:
            answer = _DIRECT.open(request, timeout=120)
        except urllib.error.HTTPError as refusal:
            answer = refusal
        with answer:
            return answer.status, json.load(answer)

    def state(self):
        return self.request("api/state?since=1000000")[1]

    def send(self, action, **more):
        return self.request("api/command", json.dumps({"action": action, **more}).encode())[0]

    def judge(self, action, **more):
        """Give a verdict on the present proposal. A search that ends meanwhile makes it stale, so it is sent again."""
        until(lambda: self.send(action, revision=self.state()["revision"], **more) == 200)

    def next_case(self):
        """Go to the next decision, and let its search end. None once the run is saved."""
        self.send("next")
        until(lambda: (state := self.state())["saved"] or (state["case"] and not state["case"]["searching"]))
        return self.state()["case"]

    def interrupt(self):
        self.process.send_signal(signal.SIGINT)
        return self.process.communicate(timeout=120)


@contextlib.contextmanager
def console(*words):
    with started("console", *words, "--port", 0, "--no-browser") as process:
        try:
            yield Console(process)
        finally:
            process.kill()


def launch(playwright):
    """The system's Chromium if there is one, and otherwise Playwright's own."""
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    return playwright.chromium.launch(executable_path=path, args=["--disable-background-networking"])


def far_head_on():
    """They meet after an hour, too far ahead for a plan at entry, so an uncertain sky plans them again in flight."""
    return [flight("A", (0, 0), (900, 0)), flight("B", (900, 0), (0, 0)), flight("C", (450, -60), (450, 60), 200)]
