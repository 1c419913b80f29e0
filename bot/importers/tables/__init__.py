"""Tables of answers and of participants."""
