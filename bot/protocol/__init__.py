"""What a study asks of whom, and when. How it is said belongs to the conversation."""
