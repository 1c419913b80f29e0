"""Invented people who answer on the real engine. No real person is behind any of it."""
