"""Making the proofs that ``checker.py`` checks.

``attaching.py`` chooses the kind of certificate, and ``shares.py`` or ``prices.py`` makes it. For
prices, ``priced_bars.py`` holds the bars, and ``price_cases.py`` splits a proof into cases.
"""
