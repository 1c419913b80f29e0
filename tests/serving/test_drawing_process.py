import asyncio
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pytest

from bot.runtime import drawing_process
from bot.runtime.drawing_process import DrawingError, DrawingProcess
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
    await eventually(lambda: not multiprocessing.active_children())
    assert await drawings.run(os.getpid) != first


@pytest.mark.parametrize(
    "work",
    [partial(signal.raise_signal, signal.SIGKILL), partial(bytearray, 2**60), lambda: None],
    ids=["killed", "out of memory", "cannot be sent"],
)
async def test_after_a_failure_the_next_drawing_gets_a_fresh_process(drawings, work):
    first = await drawings.run(os.getpid)
    with pytest.raises(DrawingError):
        await drawings.run(work)
    assert await drawings.run(os.getpid) != first
    await eventually(lambda: not is_running(first))


async def test_a_stopped_process_costs_one_drawing_and_not_those_that_wait(caplog):
    drawings = DrawingProcess(seconds=3)
    stopped = await drawings.run(os.getpid)
    os.kill(stopped, signal.SIGSTOP)
    more_than_a_pipe_holds = partial(len, bytes(5_000_000))
    first, *others = await asyncio.gather(
        *(drawings.run(more_than_a_pipe_holds) for _ in range(3)), return_exceptions=True
    )
    await drawings.close()
    assert isinstance(first, DrawingError)
    assert others == [5_000_000, 5_000_000]
    assert "not ready after 3 seconds" in caplog.text
    await eventually(lambda: not is_running(stopped))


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


@pytest.mark.parametrize(
    ("ending", "code"),
    [
        ("os.kill(os.getpid(), 9)", -signal.SIGKILL),
        ("await drawings.run(partial(exec, KILL_THE_BOT_AND_HANG))", -signal.SIGKILL),
        ("return", 0),
    ],
    ids=["killed while idle", "killed during a drawing", "never closed"],
)
def test_it_ends_when_the_bot_does(ending, code):
    script = f"""
import asyncio, os
from functools import partial
from bot.runtime.drawing_process import DrawingProcess
KILL_THE_BOT_AND_HANG = "import os, time; os.kill(os.getppid(), 9); time.sleep(600)"
async def main():
    drawings = DrawingProcess()
    print(await drawings.run(int), flush=True)
    {ending}
asyncio.run(main())
"""
    # All the processes hold stderr, so this returns only once all have ended.
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, timeout=PATIENCE)
    assert (ended.returncode, ended.stdout, ended.stderr) == (code, b"0\n", b"")
