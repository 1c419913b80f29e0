"""What a person gets back: summaries, charts and files."""
