"""The database file: its key, connections, format, backups and log."""
