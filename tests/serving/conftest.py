import pytest

from tests.support.live import HASTY, BotProcess, LiveBot, join


async def _staged(stage):
    async with stage.sim:
        yield stage
        await stage.stop()


@pytest.fixture
async def stopped(tmp_path):
    async for stage in _staged(LiveBot(tmp_path / "study")):
        yield stage


@pytest.fixture
async def live(stopped):
    await stopped.start()
    return stopped


@pytest.fixture
async def command(tmp_path):
    async for stage in _staged(BotProcess(tmp_path / "study")):
        yield stage


@pytest.fixture
async def joined(command):
    """The real command, running, with one person at the first question."""
    await command.start(launcher=HASTY)
    command.person = await join(command.sim.person(7_123_456_789))
    await command.until_well()
    return command
