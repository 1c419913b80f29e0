"""The ways of reaching people."""
