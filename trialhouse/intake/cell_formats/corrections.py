"""The corrections file holds several variables in its `old` and `new`, each read as its type."""

from collections.abc import Mapping

from trialhouse.intake.cell_formats.column import Field
from trialhouse.intake.readers.export import STAGED, folded
from trialhouse.intake.responses import Staged
from trialhouse.plan.model.variables import Attribute
from trialhouse.sql import literal
from trialhouse.study.warehouse import Connection


def corrected_fields(
    connection: Connection, staged: Staged, codebook: Mapping[str, Attribute]
) -> list[Field]:
    """Stage the `old` and the `new` of each variable as columns of their own."""
    item, names = staged.cells["item"], {folded(name): name for name in codebook}
    spellings: dict[str, list[str]] = {}
    for (written,) in connection.execute(f"select distinct {item} from {STAGED}").fetchall():
        if name := names.get(folded(written)):
            spellings.setdefault(name, []).append(written)
    fields: list[Field] = []
    columns = []
    for name, written in sorted(spellings.items()):
        for part in ("old", "new"):
            column, position = f"{part}` of `{name}", len(staged.export.header) + len(fields)
            staged.positions[column] = position
            fields.append(Field.of(f"{part}.{name}", column, codebook[name]))
            is_own = f"{item} in ({', '.join(map(literal, written))})"
            columns.append(f", if({is_own}, {staged.cells[part]}, '') as c{position}")
    connection.execute(
        f"create or replace temp table {STAGED} as select * {''.join(columns)} from {STAGED}"
    ).fetchall()
    return fields
