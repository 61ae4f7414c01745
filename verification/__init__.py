"""The checker, certificates, brute force, generators and cross-checks.

Call them through `lbc`: ``lbc.check(lbc.certify(result))``, ``lbc.crosscheck(instance)`` and
``lbc.campaign()``. Read the files in this order:

1. ``checker.py`` is all that a sceptic must trust, and ``brute_force.py`` tries every layout. Each
   works from the definitions alone.
2. ``certificates`` makes the proofs that the checker checks.
3. ``generators`` makes instances.
4. ``comparison`` sets solvers against each other and against brute force.
5. ``campaign`` does so on many instances.
"""

__all__: list[str] = []
