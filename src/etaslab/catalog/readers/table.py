"""The form that every format is brought to before its cells are parsed."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from etaslab.catalog.readers.appearance import Column, sample_columns
from etaslab.catalog.readers.columns import assign_roles, columns_option, named_roles
from etaslab.catalog.readers.options import ReadOptions
from etaslab.errors import InputError
from etaslab.findings import Finding, Findings, note

SAMPLED_ROWS = 200


class BadRows(InputError):
    """Some rows cannot be read, though the rest of the table may be readable."""

    def __init__(self, table: "Table", bad: ArrayLike, role: str | None, complaint: str) -> None:
        self.bad = np.asarray(bad)
        self.role = role
        self.complaint = complaint
        super().__init__(table.describe(self.bad, role, complaint))


@dataclass
class Table:
    """A table holds a source's unparsed cells by role, which is a meaning such as time or depth.

    Attributes:
        cells: One column per role, indexed by each row's number in the source.
        headings: What the source calls each role's column.
        counted_in: What the index counts: lines, rows or events.
        whole_rows: Gives all cells of the rows with these numbers, in a form to compare.
        columns: All the source's columns, with their first cells.
        positions: The position of each role's column among those.
        named: What the user gave for roles with `--columns`.
        misaligned: The numbers of rows whose cells may be in the wrong columns, by complaint.
        notes: What was chosen or noticed so far.
        warnings: What is likely to make the result wrong.
        sample: A text file's first rows, as they are written.
        used: The roles that the times were in fact read from. Others may only repeat them.
    """

    cells: pd.DataFrame
    headings: dict[str, str]
    counted_in: str
    whole_rows: Callable[[pd.Index], list[Hashable]]
    columns: list[Column]
    positions: dict[str, int]
    named: dict[str, str | int]
    misaligned: dict[str, pd.Index] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    sample: list[list[str]] = field(default_factory=list)
    used: set[str] = field(default_factory=set)

    @classmethod
    def from_frame(cls, frame: pd.DataFrame, options: ReadOptions, counted_in: str) -> "Table":
        """Build a table from a data frame, whose `attrs` may hold a reader's `notes`."""
        if isinstance(frame.index, pd.DatetimeIndex) or frame.index.name is not None:
            name = frame.index.name or "time"
            frame = frame if name in frame else frame.reset_index(names=name)
        names = [str(name) for name in frame.columns]
        sample = frame.head(SAMPLED_ROWS).astype("str").fillna("").to_numpy().tolist()
        columns = sample_columns(names, sample)
        roles = assign_roles(columns, options)
        cells = frame.iloc[:, list(roles.values())].set_axis(list(roles), axis="columns")
        return cls(
            cells.set_axis(pd.RangeIndex(1, len(cells) + 1)).dropna(how="all"),
            {role: names[position] for role, position in roles.items()},
            counted_in,
            lambda rows: [tuple(map(str, row)) for row in frame.iloc[rows - 1].to_numpy()],
            columns,
            roles,
            named_roles(options),
            notes=list(frame.attrs.get("notes", ())),
        )

    def __contains__(self, role: str) -> bool:
        return role in self.headings

    @property
    def findings(self) -> Findings:
        return (*self.warnings, *(note("reading", text) for text in self.notes))

    def copy(self) -> "Table":
        cells = self.cells.copy(deep=False)
        notes, warnings = list(self.notes), list(self.warnings)
        return replace(self, cells=cells, notes=notes, warnings=warnings, used=set(self.used))

    def column(self, role: str) -> Column:
        return self.columns[self.positions[role]]

    @property
    def unused(self) -> list[Column]:
        """The columns that have no role."""
        return [each for each in self.columns if each.position not in self.positions.values()]

    def unused_at(self, position: int) -> Column | None:
        return next((each for each in self.unused if each.position == position), None)

    def remedy(self, **roles: Column | str) -> str:
        """Return the `--columns` option that adds these roles to those that the user gave."""
        return columns_option(self.columns, self.named, roles)

    def require(self, good: ArrayLike, role: str | None, complaint: str) -> None:
        """Raise `BadRows`, which the user may choose to skip, for the rows that are not `good`."""
        if not np.all(good):
            raise BadRows(self, ~np.asarray(good), role, complaint)

    def require_aligned(self) -> None:
        for complaint, rows in self.misaligned.items():
            self.require(~self.cells.index.isin(rows), None, complaint)

    def refuse_ambiguous(self, unclear: ArrayLike, role: str, question: str) -> None:
        """Raise an error for cells that only the user can explain, and that cannot be skipped."""
        if np.any(unclear):
            raise InputError(self.describe(unclear, role, question))

    def describe(self, bad: ArrayLike, role: str | None, complaint: str) -> str:
        """Return a message that names the first bad row and quotes its cell in column `role`."""
        first, *others = np.flatnonzero(bad)
        subject = f"{self.counted_in} {self.cells.index[first]}"
        if role:
            cell = self.cells[role].iloc[first]
            shown = "an empty cell" if pd.isna(cell) else repr(str(cell).strip()[:60])
            subject += f": {shown} in column {self.headings[role]!r}"
        more = f" (and {len(others):,} more like it)" if others else ""
        return f"{subject}{more} {complaint}"
