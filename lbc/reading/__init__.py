"""Reading the files that people have.

``read`` has the public functions, and ``loading`` takes any data through the steps. ``files`` and
``formats`` open a file and tell its format. ``graphs`` reads graph files. ``grids`` splits a table
into cells, and ``tables`` finds out what the cells mean. A reader loads when its format is met.
"""
