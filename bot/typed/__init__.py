"""Reading what people type: answers, numbers, dates, times, places and requests."""
