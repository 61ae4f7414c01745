"""The dynamic programs of *Minimizing Vertical Length in Linked Bar Charts*.

The paper is by van den Broek, van Kreveld, Meulemans and Simons. Use them through `lbc.solve`.
"""

__all__: list[str] = []
