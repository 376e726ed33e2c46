"""What a daily reader sees first: the data's faults, what has changed, and the record so far."""
