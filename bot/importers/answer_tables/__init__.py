"""Tables of answers that were collected elsewhere."""
