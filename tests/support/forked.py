"""The real command in a process of its own, forked from one that has its imports done.

Imports are most of a start, and the tests start hundreds.
"""

import asyncio
import multiprocessing
import os
import runpy
import sys

from bot.cli.main import COMMANDS

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(
    ["tests.support.fault_run", "pytest", *(f"bot.cli.{name}" for name in COMMANDS)]
)


class Forked:
    """Takes what follows `python`, with -m or -c first. What it prints is added to the files."""

    def __init__(self, arguments, environment, stdout, stderr=None):
        given = [*map(str, arguments)], dict(environment), stdout, stderr or stdout
        for path in given[2:]:
            path.touch()
        self._process = _CONTEXT.Process(target=_run, args=given, daemon=True)
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    @property
    def returncode(self):
        return self._process.exitcode

    def send_signal(self, number):
        if self.returncode is None:
            os.kill(self.pid, number)

    def join(self, seconds):
        self._process.join(seconds)
        self.kill()
        assert self.returncode is not None, f"It did not end in {seconds} s."
        return self.returncode

    async def wait(self):
        while self.returncode is None:
            await asyncio.sleep(0.005)
        return self.returncode


def _run(arguments, environment, *outputs):
    multiprocessing.current_process().daemon = False  # A daemon may not start a drawing process.
    os.environ.clear()
    os.environ.update(environment)
    for stream, path in enumerate(outputs, 1):
        with path.open("a") as file:
            os.dup2(file.fileno(), stream)
    how, what, *sys.argv[1:] = arguments
    if how == "-m":
        runpy.run_module(what, run_name="__main__")
    else:
        exec(what, {"__name__": "__main__"})
