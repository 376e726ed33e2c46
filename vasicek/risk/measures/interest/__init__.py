"""Next year's interest: paths of each index, a book's accruals along them, and their record."""
