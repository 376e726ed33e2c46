"""A user's cash flows and bonds, and how their files are read."""
