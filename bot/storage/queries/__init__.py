"""What the dashboard, the commands and the exports read."""
