"""What staff can do. The commands and the dashboard both call these, and only these write."""
