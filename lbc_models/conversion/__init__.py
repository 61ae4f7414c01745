"""Tables, frames and graphs as instances.

``converters`` fills an ``edge_table`` from Python objects. ``names`` and ``columns`` recognise
what bars and columns are called, and ``directions`` finds out whether the rows have a direction.
"""
