"""Where a book's tables lie in a grid of cells, and what each column is."""
