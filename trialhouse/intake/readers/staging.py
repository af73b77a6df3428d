"""Moves cells that Python has read into the staged table."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from trialhouse.intake.readers import limits
from trialhouse.intake.readers.export import STAGED
from trialhouse.study.warehouse import Connection

Batch = tuple[Sequence[int], Mapping[int, Any]]
"""Row numbers, and for each position those rows' cells as text."""


def stage_batches(
    connection: Connection, positions: Sequence[int], batches: Iterable[Batch]
) -> None:
    """Replace the staged table."""
    import pyarrow
    import pyarrow.compute

    cells = "".join(f", c{position} varchar" for position in positions)
    connection.execute(f"create or replace temp table {STAGED} (file_row bigint{cells})").fetchall()
    for numbers, columns in batches:
        arrays = {"file_row": pyarrow.array(numbers, pyarrow.int64())}
        for position in positions:
            array = pyarrow.array(columns[position], pyarrow.large_string())
            if array.nbytes > limits.MOST_CHARACTERS_IN_CELL:
                lengths = pyarrow.compute.utf8_length(array).to_numpy()
                if lengths.max() > limits.MOST_CHARACTERS_IN_CELL:
                    raise limits.too_long(numbers[lengths.argmax()])
            arrays[f"c{position}"] = array
        connection.register("batch", pyarrow.table(arrays))
        connection.execute(f"insert into {STAGED} from batch").fetchall()
        connection.unregister("batch")
