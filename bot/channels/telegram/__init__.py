"""The Telegram channel: the Bot API, delivery, and placing cards in a chat."""
