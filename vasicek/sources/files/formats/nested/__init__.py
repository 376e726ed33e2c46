"""JSON and XML: each is parsed to lists and dicts, in which one search finds the table."""
