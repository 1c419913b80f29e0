"""Takes turns in transactions, for any channel."""
