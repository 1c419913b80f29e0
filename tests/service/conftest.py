import pytest

from tests.support.live import BotProcess, LiveBot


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
