"""The researchers' web pages and JSON API."""
