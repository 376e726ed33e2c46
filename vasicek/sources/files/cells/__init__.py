"""A grid of text, and the dates and numbers in its columns."""
