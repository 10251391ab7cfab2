"""An account of a sheet's numbers, so that none is left out without a word."""

from collections import Counter

import numpy as np

from analytics.sources.files.cells import Grid, Kind

_MOST_NAMED = 5


class Ledger:
    """The stored cells that were read, or that a note has explained.

    Every view of a sheet shares its store, so it does not matter how the sheet was cut or turned.
    """

    def __init__(self, grid: Grid) -> None:
        # A cell that `grid` lacks was rewritten as part of a date.
        self.entered = np.ones(len(grid.store), dtype=bool)
        self.entered[grid.at] = False
        self.labels: dict[str, list[str]] = {}

    def enter(self, cells: Grid | None) -> None:
        if cells is not None:
            self.entered[cells.at] = True

    def enter_names(self, above: Grid, names: list[str]) -> None:
        """Those numbers above the series, such as codes, that became part of their names."""
        for row, column in np.argwhere(above.kinds >= Kind.WHOLE).tolist():
            if above.cell(row, column) in names[column].split(", "):
                self.enter(above[row, column])

    def other_names(self) -> dict[str, tuple[str, ...]]:
        """For each series that was read, those of its `labels` that no other has."""
        counts = Counter(text for own in self.labels.values() for text in {*own})
        return {
            name: tuple(t for t in dict.fromkeys(own) if counts[t] == 1 and t not in ("", name))
            for name, own in self.labels.items()
        }

    def unused(self, sheet: Grid, name: str) -> list[str]:
        """A note that names the lines and columns of all other numbers, if there are any."""
        kinds = sheet.kinds
        left = (kinds >= Kind.WHOLE) & ~self.entered[sheet.at]
        count = int(left.sum())
        places: list[str] = []
        while left.any() and len(places) < _MOST_NAMED:
            down, along = left.sum(axis=0), left.sum(axis=1)
            word, where = (
                ("column", np.s_[:, down.argmax()])
                if down.max() > along.max()
                else ("line", np.s_[along.argmax(), :])
            )
            first = int(left[where].argmax())
            labels = sheet[where][:first][kinds[where][:first] == Kind.TEXT][-1:].strings()
            label = (labels or sheet[where][first : first + 1].strings())[0]
            number = (down if word == "column" else along).argmax() + 1
            places.append(f"{word} {number} ({label[:40]!r})")
            left[where] = False
        if not places:
            return []
        more = f", and {left.sum():,} numbers elsewhere" if left.any() else ""
        of = f" of the sheet {name!r}" if name else ""
        return [
            f"Numbers{of} that belong to no series are left out ({count:,} in all): "
            f"{', '.join(places)}{more}."
        ]
