"""The form into which every kind of file is decoded: numbered rows of cells."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
import pyarrow as pa

from baselcore.errors import InputError
from baselcore.market.bounds import MAX_CELLS, MAX_DAYS

Row = tuple[int, list[str]]
"""A row's number as its user sees it, and its cells."""

# The layout is recognised from this many rows. More would allow a longer preamble, and slow every file down.
_HEAD_ROWS = 300
# Larger batches hold more Python strings in memory, and make fewer calls. Both numbers are by judgement.
_BATCH_CELLS = 200_000


@dataclass(frozen=True)
class Request:
    """The rows and columns of a sheet to read in full. `row_a_day` is false for a long table."""

    first_row: int
    columns: Sequence[int]
    date_column: int
    width: int
    row_a_day: bool

    def check_rows(self, rows: int, name: str) -> None:
        """Refuse a sheet as soon as it is seen to be too long."""
        # The exact limit is checked on the dates. The margin is for footers and repeated rows.
        if self.row_a_day and rows > MAX_DAYS + 1000:
            raise InputError(
                f"{name} has more rows than the limit of {MAX_DAYS:,} days. Use a shorter daily history."
            )
        if rows * (len(self.columns) - 1) > MAX_CELLS:
            raise InputError(
                f"{name} has more than the limit of {MAX_CELLS:,} figures. Use fewer stocks or days."
            )


@dataclass(frozen=True)
class Body:
    """The requested columns, as text or as float64, and the number of each of their rows.

    `short_rows` are the numbers of the dated rows that have fewer cells than there are headings.
    """

    rows: np.ndarray
    columns: dict[int, pa.Array]
    short_rows: Sequence[int] = ()


@dataclass(frozen=True)
class Sheet:
    """A text file, a Parquet file or one sheet of a workbook.

    `label` is the name that may hold a ticker, and `form` says how it was decoded. `rows` skips empty rows.
    `point_is_usual` says that the point in 1.234 is a decimal mark unless other cells disagree. A format that
    stores columns gives `read_columns`, and need list only its first rows.
    """

    name: str
    label: str
    form: str
    rows: Callable[[], Iterator[Row]]
    point_is_usual: bool
    read_columns: Callable[[Request], Body] | None = None
    guessed_encoding: str = ""

    def head(self) -> list[Row]:
        """Return the first rows with their cells trimmed, to recognise the table before reading all of it."""
        head: list[Row] = []
        size = 0
        for number, cells in self.rows():
            if any(trimmed := [cell.strip() for cell in cells]):
                head.append((number, trimmed))
            size += len(cells)
            if len(head) >= _HEAD_ROWS or (size > _BATCH_CELLS // 10 and len(head) >= 30):
                break
        return head

    def body(self, request: Request) -> Body:
        """Read the requested columns in full."""
        if self.read_columns:
            return self.read_columns(request)
        numbers: list[np.ndarray] = []
        batches = []
        short_rows: list[int] = []
        for batch in self._batches(request, short_rows):
            numbers.append(np.array([number for number, _ in batch]))
            request.check_rows(sum(map(len, numbers)), self.name)
            wanted = ([cells[column] for column in request.columns] for _, cells in batch)
            batches.append(pa.array(list(chain.from_iterable(wanted)), pa.large_string()))
        cells, step = pa.concat_arrays(batches), len(request.columns)
        batches.clear()
        columns = {
            column: cells.take(np.arange(at, len(cells), step)) for at, column in enumerate(request.columns)
        }
        return Body(np.concatenate(numbers), columns, short_rows)

    def _batches(self, request: Request, short_rows: list[int]) -> Iterator[list[Row]]:
        width = request.width
        batch: list[Row] = []
        for number, cells in self.rows():
            if number < request.first_row:
                continue
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
                short_rows += [number] if cells[request.date_column][:1].isdigit() else []
            elif "".join(cells[width:]).strip() and cells[request.date_column].strip()[:1].isdigit():
                raise InputError(
                    f"{self.name}, row {number}: there are {len(cells)} cells but only {width} headings. "
                    "Give every column a heading, and put quotes round any number that holds the separator."
                )
            batch.append((number, cells))
            if len(batch) * width >= _BATCH_CELLS:
                yield batch
                batch = []
        if batch:
            yield batch
