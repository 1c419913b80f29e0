"""When visits come, open and close."""
