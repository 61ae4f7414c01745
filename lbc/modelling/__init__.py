"""What a `Model` gains from the method `auto`.

``advised.py`` hands `auto` to `Model`, and ``trade_offs.py`` uses both for `pareto`.
"""
