"""From a table's columns to contracts, or to the reason that a row is left out."""
