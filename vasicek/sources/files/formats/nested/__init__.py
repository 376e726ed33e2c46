"""One search for the table in a tree of lists and dicts, which JSON and XML are parsed to."""
