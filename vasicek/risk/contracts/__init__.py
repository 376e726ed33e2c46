"""Contracts, and what they pay.

A `Book` has a row for each. Rows with the same conventions form a `Batch`, and its kind turns that
into one or two `Leg`s: arrays of periods, whose payments follow from the rates that are given.
"""
