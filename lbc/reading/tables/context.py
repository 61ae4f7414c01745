"""What the readers of tables share while they read one file."""

from collections.abc import Iterable

from lbc.reading.grids.cells import clean
from lbc.reading.options import ReadOptions
from lbc_models.conversion.edge_table import EdgeTable


class Reading:
    """The options, the edge table that is being filled, and what has come of ``--drop``."""

    def __init__(self, options: ReadOptions) -> None:
        self.options, self.table = options, EdgeTable()
        self.table.warns_of_totals = not options.keep_totals
        self.is_of_sets = options.sets
        names = [options.drop] if isinstance(options.drop, str | int) else options.drop or ()
        #: For each name to drop, whether anything had it.
        self.dropped = {clean(str(name)): False for name in names}

    def note(self, text: str) -> None:
        """Say what was decided."""
        self.table.notes.append(text)

    def drops(self, name: str) -> bool:
        """Whether the row, column or bar of this name is to be left out."""
        if name in self.dropped:
            self.dropped[name] = True
        return name in self.dropped

    def kept(self, names: Iterable[str]) -> list[int]:
        """The positions of the names that are not to be left out."""
        return [i for i, name in enumerate(names) if not self.drops(name)]
