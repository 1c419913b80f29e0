import pytest

from bot.instruments.loader import load_instrument


@pytest.fixture
def load(tmp_path):
    """Load an invented instrument from the text of its file."""

    def write_and_load(text):
        path = tmp_path / "invented.toml"
        path.write_text(f'version = "1"\n{text}', encoding="utf-8")
        return load_instrument(path)

    return write_and_load
