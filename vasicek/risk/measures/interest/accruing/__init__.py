"""From a book's legs, and any paths of its indices, to the interest in each month."""
