"""Members of staff, their sessions and their sites."""
