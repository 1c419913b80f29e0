"""The chat as a private web page."""
