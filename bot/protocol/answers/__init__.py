"""What follows from answers: progress, scores, alerts and screening."""
