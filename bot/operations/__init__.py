"""What staff can do. The commands and the dashboard change data only through these functions."""
