"""Mistakes in a study's .env and in its own catalogues. The values are invented."""

import pytest

from bot.catalogues import catalogue_path, read_catalogue
from bot.environment import bot_access
from bot.errors import UserError


@pytest.mark.parametrize(
    ("token", "url", "cause"),
    [
        ("secret", "", "TELEGRAM_BOT_TOKEN"),
        ("1:secret", "127.0.0.1:8081", "TELEGRAM_API_URL"),
        ("1:secret", "http://127.0.0.1:secret", "TELEGRAM_API_URL"),
    ],
)
def test_a_bad_setting_is_named_but_not_quoted(tmp_path, monkeypatch, token, url, cause):
    monkeypatch.setenv("TELEGRAM_BOT_TOKEN", token)
    monkeypatch.setenv("TELEGRAM_API_URL", url)
    with pytest.raises(UserError, match=cause) as refusal:
        bot_access(tmp_path)
    assert "secret" not in str(refusal.value)


def test_a_damaged_catalogue_is_named(tmp_path):
    path = catalogue_path(tmp_path, "pl").with_suffix(".mo")
    path.parent.mkdir(parents=True)
    path.write_bytes(b"not a catalogue")
    with pytest.raises(UserError, match=r"pacebot\.mo: .*Fix the catalogue"):
        read_catalogue(tmp_path, "pl")
