"""The `auto` method, which combines the flow, the dynamic programs and the models.

``routes.py`` chooses among them, and ``decomposition.py`` is the route of generalised instances.
``exact_cover.py``, ``annealing.py`` and ``by_model.py`` take what is too large for tables.
"""
