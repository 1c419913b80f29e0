"""A pytest plugin that records every simulator's traffic in the folder PACEBOT_API_LOG names.

Each line of a log is one call (`method`, `params`, and `result` if it succeeded) or one `update`
posted to a webhook. Hand-written updates and the replies of faults are left out, and so is all of
a test marked `malformed_traffic`.
"""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from uuid import uuid4

import pytest

from bot.simulator.endpoint import Call, WebhookPost
from bot.simulator.params import Upload
from bot.simulator.server import Simulator
from bot.simulator.updates import InjectedUpdate
from tests.conformance.spec import UPLOAD_KEY

SETTING = "PACEBOT_API_LOG"
MARKER = "malformed_traffic"


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", f"{MARKER}: breaks the Bot API's rules on purpose")
    if folder := os.environ.get(SETTING):
        config.pluginmanager.register(Recorder(Path(folder).resolve()))


class Recorder:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        # A file per process, so that parallel workers never share one.
        self._log = (folder / f"{uuid4().hex}.jsonl").open("w", encoding="utf-8")
        self._test = ""
        self._paused = False
        Simulator.observers.append(self._record)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Iterator[None]:
        self._test, self._paused = item.nodeid, item.get_closest_marker(MARKER) is not None
        try:
            return (yield)
        finally:
            self._log.flush()

    def pytest_unconfigure(self) -> None:
        Simulator.observers.remove(self._record)
        self._log.close()

    def _record(self, exchange: Call | WebhookPost) -> None:
        if not self._paused and (entry := _entry(exchange)):
            self._log.write(json.dumps({"test": self._test, **entry}, default=_upload) + "\n")


def _entry(exchange: Call | WebhookPost) -> dict | None:
    if isinstance(exchange, WebhookPost):
        return None if isinstance(exchange.update, InjectedUpdate) else {"update": exchange.update}
    entry = {"method": exchange.method, "params": exchange.params}
    if exchange.reply and exchange.reply["ok"]:
        result = exchange.reply["result"]
        if isinstance(result, list):
            result = [each for each in result if not isinstance(each, InjectedUpdate)]
        entry["result"] = result
    return entry


def _upload(upload: Upload) -> dict:
    return {UPLOAD_KEY: upload.name}
