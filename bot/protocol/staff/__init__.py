"""What staff can do to a participant."""
