"""What a turn loads and writes, and what a person's own reports read."""
