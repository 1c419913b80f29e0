import ipaddress
import socket

import pytest
from hypothesis import HealthCheck, settings

from tests.support.world import World

pytest_plugins = ["tests.conformance.recording", "tests.browser"]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--rewrite-transcripts",
        action="store_true",
        help="Write what the bot says now into tests/conversation/transcripts.",
    )


@pytest.fixture(autouse=True)
def _own_settings(monkeypatch, tmp_path_factory):
    """Keep the developer's token and key out of every test."""
    names = (
        "TELEGRAM_BOT_TOKEN",
        "TELEGRAM_API_URL",
        "SMTP_URL",
        "PACEBOT_KEY",
        "PACEBOT_LOG_LEVEL",
    )
    for name in names:
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("PACEBOT_KEY_FILE", str(tmp_path_factory.mktemp("key") / "key"))


@pytest.fixture(autouse=True)
def _loopback_only(monkeypatch):
    """Fail any test that looks up a host other than this machine."""
    look_up = socket.getaddrinfo

    def guarded(host, *rest, **options):
        if host not in (None, "localhost") and not _is_loopback(host):
            pytest.fail(f"a test tried to reach {host}")
        return look_up(host, *rest, **options)

    monkeypatch.setattr(socket, "getaddrinfo", guarded)


def _is_loopback(host):
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


@pytest.fixture
def world_type():
    return World


@pytest.fixture
def make_world(tmp_path, world_type):
    worlds = []

    def make(*arguments, **options):
        worlds.append(world_type(tmp_path / f"study{len(worlds)}", *arguments, **options))
        return worlds[-1]

    yield make
    for world in worlds:
        world.close()


@pytest.fixture
def world(make_world):
    return make_world()
