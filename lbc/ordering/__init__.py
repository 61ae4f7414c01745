"""Choosing the order of the bars, which the paper leaves open."""

ORDERS = ("given", "height", "name", "crossings", "length")
