import json
import os
import subprocess
import sys
from pathlib import Path

RECORDED_TESTS = """
import asyncio, aiohttp, pytest
from bot.simulator.server import Simulator

async def call(method, fails=False):
    async with Simulator(log_calls=False) as sim, aiohttp.ClientSession() as http:
        sim.inject({"nonsense": 1})
        sim.person(1).send("hello")
        if fails:
            sim.faults.server_error()
        await http.get(f"{sim.url}/bot{sim.token}/{method}")

def test_polls(): asyncio.run(call("getUpdates"))
def test_fault(): asyncio.run(call("getMe", fails=True))
@pytest.mark.malformed_traffic
def test_marked(): asyncio.run(call("nonsense"))
"""


def test_parallel_workers_record_all_but_what_is_malformed_on_purpose(tmp_path):
    (tmp_path / "test_recorded.py").write_text(RECORDED_TESTS)
    environment = os.environ | {
        "PACEBOT_API_LOG": "log",
        "PYTHONPATH": str(Path(__file__).parents[2]),
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
    }
    plugins = ["-p", "xdist.plugin", "-p", "tests.conformance.recording"]
    command = [sys.executable, "-m", "pytest", "--strict-markers", *plugins, "-n", "2"]
    subprocess.run(command, cwd=tmp_path, env=environment, check=True)

    lines = [line for log in (tmp_path / "log").iterdir() for line in log.read_text().splitlines()]
    fault, poll = sorted(map(json.loads, lines), key=lambda entry: entry["method"])
    assert fault == {"test": "test_recorded.py::test_fault", "method": "getMe", "params": {}}
    assert [update["message"]["text"] for update in poll["result"]] == ["hello"]
