"""One column of a book, from text to values."""
