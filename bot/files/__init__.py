"""The one reader for files that people save or type."""
