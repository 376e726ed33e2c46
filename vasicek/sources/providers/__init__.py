"""Named sources of rates, one to a file."""
