import asyncio
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from bot.service import drawing_process
from bot.service.drawing_process import DrawingError, DrawingProcess
from tests.support.live import PATIENCE, eventually


@pytest.fixture
async def drawings():
    drawings = DrawingProcess()
    yield drawings
    await drawings.close()


def is_running(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return False
    return True


async def test_one_process_serves_work_in_a_row_and_ends_when_idle(drawings, monkeypatch):
    first, second = await asyncio.gather(drawings.run(os.getpid), drawings.run(os.getpid))
    assert first == second != os.getpid()
    monkeypatch.setattr(drawing_process, "IDLE_SECONDS", 0)
    await drawings.run(os.getpid)
    await eventually(lambda: not is_running(first))
    assert await drawings.run(os.getpid) != first


async def test_a_killed_process_is_replaced_and_ctrl_c_is_left_to_the_bot(drawings):
    first = await drawings.run(os.getpid)
    os.kill(first, signal.SIGINT)
    assert await drawings.run(os.getpid) == first
    os.kill(first, signal.SIGKILL)
    assert await drawings.run(os.getpid) != first


async def test_a_cancelled_drawing_never_reaches_the_next_person(drawings):
    await drawings.run(os.getpid)
    with pytest.raises(TimeoutError):
        await asyncio.wait_for(drawings.run(partial(time.sleep, 0.5)), 0.1)
    assert await drawings.run(partial(str, "mine")) == "mine"


async def test_a_fault_is_logged_without_its_text_and_printing_breaks_nothing(drawings, capfd):
    with pytest.raises(DrawingError):
        await drawings.run(partial(int, "an invented answer"))
    assert await drawings.run(partial(print, "noise", flush=True)) is None
    logged = capfd.readouterr().err
    assert "could not be made. ValueError" in logged
    assert "invented answer" not in logged


async def test_it_imports_nothing_from_the_working_folder(drawings, tmp_path, monkeypatch):
    (tmp_path / "pickle.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [each for each in sys.path if each])
    assert await drawings.run(Path.cwd) == tmp_path


def test_it_ends_when_the_bot_is_killed():
    script = """
import asyncio, os
from bot.service.drawing_process import DrawingProcess
async def main():
    drawings = DrawingProcess()
    print(await drawings.run(int), flush=True)
    os.kill(os.getpid(), 9)
asyncio.run(main())
"""
    # Both processes hold stderr, so this returns only once both have ended.
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=PATIENCE)
    assert (ended.returncode, ended.stdout, ended.stderr) == (-signal.SIGKILL, b"0\n", b"")
