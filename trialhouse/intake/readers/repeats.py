"""A repeat group of ODK, SurveyCTO or Kobo, whose participant is named in its parent table."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, fields
from pathlib import Path

from trialhouse.intake.readers.export import STAGED, Export, Unreadable, folded
from trialhouse.study.warehouse import Connection
from trialhouse.text import listing

# A repeat's column, and the column of its parent that it points to.
_LINKS = {"parent_key": "key", "_parent_index": "_index"}

Opener = Callable[[Path, str | None], Export]


@dataclass(kw_only=True)
class Repeat(Export):
    """A repeat's own columns, then those of its parent that it lacks."""

    child: Export
    parent: Export
    link: int
    parent_link: int
    parent_positions: list[int]

    def stage(self, connection: Connection, positions: Sequence[int]) -> None:
        """See Export."""
        theirs = {
            position: self.parent_positions[position - len(self.child.header)]
            for position in positions
            if position >= len(self.child.header)
        }
        if not theirs:
            self.child.stage(connection, positions)
            return
        self.parent.stage(connection, sorted({self.parent_link, *theirs.values()}))
        connection.execute(
            f"create or replace temp table staged_parent as "
            f"select distinct * exclude (file_row) from {STAGED}"
        ).fetchall()
        self.child.stage(connection, sorted({self.link, *positions} - theirs.keys()))
        joined = (
            f"{STAGED} as own left join staged_parent as parent "
            f"on trim(own.c{self.link}) = trim(parent.c{self.parent_link})"
        )
        if orphans := connection.execute(
            f"select file_row from {joined} group by 1 "
            f"having count(parent.c{self.parent_link}) <> 1 order by 1"
        ).fetchall():
            raise Unreadable(
                f"these rows of a repeat do not have exactly one parent row: "
                f"{listing(row for (row,) in orphans)}. Export the form and its repeats together."
            )
        cells = "".join(
            f", parent.c{theirs[each]} as c{each}" if each in theirs else f", own.c{each}"
            for each in positions
        )
        connection.execute(
            f"create or replace temp table {STAGED} as "
            f"select file_row {cells} from {joined} order by file_row; drop table staged_parent"
        ).fetchall()


def is_repeat(export: Export) -> bool:
    """Whether each row points to a row of another table."""
    return any(folded(name) in _LINKS for name in export.header)


def with_parent(connection: Connection, path: Path, child: Export, opener: Opener) -> Export:
    """A repeat joined to its parent. A table whose parent is not there is left as it is."""
    names = [folded(name) for name in child.header]
    link = next(position for position, name in enumerate(names) if name in _LINKS)
    child.stage(connection, [link])
    pointers = {cell for (cell,) in connection.sql(f"select c{link} from {STAGED}").fetchall()}
    for file, sheet in _possible_parents(connection, path, child):
        parent = opener(file, sheet)
        theirs = [folded(name) for name in parent.header]
        if _LINKS[names[link]] not in theirs:
            continue
        parent_link = theirs.index(_LINKS[names[link]])
        parent.stage(connection, [parent_link])
        keys = {
            cell for (cell,) in connection.sql(f"select c{parent_link} from {STAGED}").fetchall()
        }
        if pointers and not pointers & keys:
            continue
        taken = [position for position, name in enumerate(theirs) if name not in names]
        header = [*child.header, *(parent.header[position] for position in taken)]
        shared = {each.name: getattr(child, each.name) for each in fields(Export)} | {
            "header": header,
            "inherited": range(len(names), len(header)),
            "companions": [file, *parent.companions],
        }
        return Repeat(
            **shared,
            child=child,
            parent=parent,
            link=link,
            parent_link=parent_link,
            parent_positions=taken,
        )
    return child


def _possible_parents(
    connection: Connection, path: Path, child: Export
) -> Iterator[tuple[Path, str | None]]:
    """Kobo names the parent's sheet. ODK saves `form-repeat.csv` beside `form.csv`."""
    names = [folded(name) for name in child.header]
    if child.sheet and "_parent_table_name" in names:
        position = names.index("_parent_table_name")
        child.stage(connection, [position])
        for (sheet,) in connection.sql(f"select c{position} from {STAGED} limit 1").fetchall():
            if folded(sheet) != folded(child.sheet):
                yield path, sheet
        return
    form, _, repeat = path.stem.rpartition("-")
    if not form:
        return
    stems = {path.stem[:end] for end, letter in enumerate(path.stem) if letter == "-"}
    siblings = sorted(each for each in path.parent.iterdir() if each.suffix == path.suffix)
    yield from ((each, None) for each in siblings if each.stem in stems)
    # A nested repeat's parent is another repeat, which has a column that names this one.
    for each in siblings:
        if each != path and each.stem.startswith(f"{form}-") and _lists(each, repeat):
            yield each, None


def _lists(path: Path, repeat: str) -> bool:
    with path.open("rb") as file:
        names = file.readline(1_000_000).decode("utf-8", "replace").strip().replace('"', "")
    # A repeat names itself too, after its KEY.
    own = names.partition("PARENT_KEY")[0].split(",")
    return any(name.startswith("SET-OF-") and name.endswith(f"-{repeat}") for name in own)
