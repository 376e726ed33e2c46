"""What a publisher's layout says in its own way, rewritten into a book's columns as text."""
