"""How tasks run: their declaration, the processes that calculate, and their progress."""
