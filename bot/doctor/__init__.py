"""What `pacebot doctor` checks. None of it stores anything."""
