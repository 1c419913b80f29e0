"""Who acts for whom, what they may see, and when they are written to."""
