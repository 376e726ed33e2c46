"""From a user's file to contracts.

`tables` finds the headers and rows. `exports` rewrites what a publisher's layout says into our own
columns, still as text. `cells` reads a column's values, and `rows` makes contracts of them.
"""
