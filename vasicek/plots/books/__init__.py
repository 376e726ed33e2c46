"""Charts of a book: its risk, and its interest."""
