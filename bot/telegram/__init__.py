"""The boundary with the Bot API."""
