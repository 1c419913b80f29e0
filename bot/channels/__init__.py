"""The ways of reaching people."""

CHANNEL_NAMES = {"telegram": "Telegram", "web": "the web page"}  # As they read in a sentence.
