"""Making the proofs that ``checker.py`` checks.

``attaching.py`` chooses the kind: ``shares.py``, or ``prices.py``, which splits the
``priced_bars.py`` into ``price_cases.py``.
"""
