"""HTTPS_PROXY and certificates, on loopback."""

import shutil

import pytest

from bot.environment import bot_access
from bot.errors import UserError
from tests.support.live import answer, join
from tests.support.middleboxes import Middleboxes, make_certificate

needs_openssl = pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")


@pytest.fixture
async def boxes(command, tmp_path):
    async with Middleboxes(command.sim, make_certificate(tmp_path, days=1)) as running:
        yield running
        await command.stop()


@needs_openssl
async def test_the_bot_works_through_a_proxy_with_its_own_authority(command, boxes):
    await command.start(**boxes.settings)
    await answer(await join(command.sim.person(1)), 1, 4)
    assert boxes.tunnels
    code, printed = await command.run("doctor", **boxes.settings)
    assert (code, f"Connected through {boxes.proxy}." in printed) == (0, True)
    assert "ssword" not in command.log + printed


@needs_openssl
async def test_what_waiting_cannot_fix_ends_the_start_with_one_line(command, boxes):
    for change, words in [
        ({"SSL_CERT_FILE": ""}, "name that in SSL_CERT_FILE"),
        ({"HTTPS_PROXY": boxes.proxy}, "the proxy wants a login"),
    ]:
        code, printed = await command.run(
            "run", PACEBOT_LOG_LEVEL="info", **boxes.settings | change
        )
        assert (code, words in printed, len(printed.splitlines())) == (1, True, 1), printed


@needs_openssl
async def test_a_certificate_out_of_date_points_to_the_clock_and_is_waited_out(command, tmp_path):
    async with Middleboxes(command.sim, make_certificate(tmp_path, days=-1)) as boxes:
        await command.start(**boxes.settings)
        await command.until_logged("Check the clock")
        assert "Check the clock" in command.health().troubles[-1]


@pytest.mark.parametrize(
    ("lines", "proxy"),
    [
        ("HTTPS_PROXY=proxy.invalid:3128", "http://proxy.invalid:3128"),
        ("https_proxy=http://proxy.invalid\nNO_PROXY=other.invalid", "http://proxy.invalid"),
        ("HTTPS_PROXY=socks5://proxy.invalid\nNO_PROXY=a.invalid, .telegram.org", None),
        ("HTTPS_PROXY=proxy.invalid\nTELEGRAM_API_URL=http://api.invalid", None),
        ("HTTPS_PROXY=socks5://proxy.invalid", UserError),
    ],
)
def test_which_proxy_is_chosen(tmp_path, monkeypatch, lines, proxy):
    for name in ("HTTPS_PROXY", "https_proxy", "NO_PROXY", "no_proxy"):
        monkeypatch.delenv(name, raising=False)
    (tmp_path / ".env").write_text(f"TELEGRAM_BOT_TOKEN=1:invented\n{lines}")
    if proxy is UserError:
        with pytest.raises(UserError, match="SOCKS"):
            bot_access(tmp_path)
    else:
        assert bot_access(tmp_path).proxy == proxy
