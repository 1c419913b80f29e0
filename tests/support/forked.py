"""A real command in a process of its own, forked from one that has its imports done.

Imports are most of a start, and the fault run starts thousands.
"""

import asyncio
import multiprocessing
import os

from bot.cli.main import main

_CONTEXT = multiprocessing.get_context("forkserver")
_COMMANDS = ("run", "correct", "note", "set")
_CONTEXT.set_forkserver_preload(
    ["tests.support.killing", *(f"bot.cli.{name}" for name in _COMMANDS)]
)


class Forked:
    def __init__(self, stage, *words):
        arguments = (stage.folder, stage.environment, words)
        self._process = _CONTEXT.Process(target=_run, args=arguments, daemon=True)
        self._process.start()
        self.kill, self.terminate = self._process.kill, self._process.terminate

    async def exit_code(self):
        while (code := self._process.exitcode) is None:
            await asyncio.sleep(0.005)
        return code


def _run(folder, environment, words):
    os.environ.clear()
    os.environ.update(environment)
    with (folder / "log").open("a") as log:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
    main([*words, "--study", str(folder)])
