"""Decides which columns of which files the plan names."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from trialhouse.intake.header import Header
from trialhouse.intake.readers import naming
from trialhouse.intake.readers.export import Export
from trialhouse.intake.readers.export import folded as folded
from trialhouse.plan.model.plan import Plan
from trialhouse.plan.model.source import Source
from trialhouse.plan.model.variables import Attribute
from trialhouse.text import listing, nearest


@dataclass
class SourceFile:
    """One file of a source, and the columns that are read from it."""

    source_id: int
    """The source's position in the plan. The roster is 1."""
    source: Source
    file: str
    export: Export
    keys: dict[str, list[str]] = field(default_factory=dict)
    """The columns of `participant`, `wave`, `completed` and, in the roster, the design."""
    variables: dict[str, str] = field(default_factory=dict)
    """The column of each attribute and item."""
    codebooks: dict[str, Attribute] = field(default_factory=dict)
    """What the plan says of a column, which may be found by its label or split into boxes."""

    def __post_init__(self) -> None:
        self.header = Header(self.export)

    @property
    def required(self) -> list[str]:
        """Every column that the file must have."""
        keys = [column for columns in self.keys.values() for column in columns]
        return list(dict.fromkeys([*keys, *self.variables.values()]))

    def has(self, column: str) -> bool:
        """Whether the header holds a column."""
        return bool(self.header.places(column, self.codebooks.get(column)))

    def holds(self, name: str) -> bool:
        """Whether a variable is on this form. A repeat's parent is another form."""
        column = self.source.column(name)
        places = self.header.places(column, self.codebooks.get(column))
        return any(place not in self.export.inherited for place in places)

    def position(self, column: str) -> int:
        """Where a column is."""
        with naming(self.file):
            return self.header.position(column, self.codebooks.get(column))

    def missing_column(self, column: str) -> str:
        """The message for a required column that the file lacks."""
        in_use = {folded(name) for name in self.required}
        match = nearest(column, (name for name in self.export.header if folded(name) not in in_use))
        remedy = (
            "Name its column in the source's `columns`, narrow the item's `waves`, or export it."
            if column in self.variables.values()
            else "Correct the name in `design` or in the source, or export it."
        )
        advice = f"Did you mean `{match}`? " if match else ""
        return f"{self.file}: the column `{column}` is missing. {advice}{remedy}"


def assign_columns(plan: Plan, files: Sequence[SourceFile]) -> None:
    """Fill in each file's keys and variables. A column that no file has stays required."""
    by_source: dict[int, list[SourceFile]] = {}
    for file in files:
        describe(plan, file)
        by_source.setdefault(file.source_id, []).append(file)
    sources = list(by_source.values())
    at_wave = {
        wave: [each for each in sources if wave in plan.waves_of_source(each[0].source)]
        for wave in plan.waves
    }
    once = [
        each
        for each in sources
        if each[0].source_id == 1 or not plan.waves_of_source(each[0].source)
    ]
    for name in plan.attributes:
        mapped = [each for each in sources if each[0].source.names(name)]
        holders = mapped or _holders(name, once) or _holders(name, at_wave[plan.baseline])
        _read_from(name, holders or once[:1])
    for name, item in plan.items.items():
        for wave in plan.waves_of_item(item):
            _read_from(name, _holders(name, at_wave[wave]) or _likeliest(plan, at_wave[wave]))
    _note_reuse(plan, files)


def _note_reuse(plan: Plan, files: Sequence[SourceFile]) -> None:
    """An item left out of a wide file's `columns` would pass for one that never changes."""
    waves: dict[tuple[str, str | None, str | None, str, str], dict[str, Export]] = {}
    for file in files:
        wave, table = file.source.wave, (file.file, file.export.sheet, file.source.instrument)
        for name in file.variables.keys() & plan.items.keys():
            if wave and wave in plan.waves_of_item(plan.items[name]):
                column = folded(file.variables[name])
                waves.setdefault((*table, name, column), {})[wave] = file.export
    reused: dict[tuple[str, ...], tuple[Export, list[str]]] = {}
    for (path, *_, name, _), exports in sorted(waves.items(), key=str):
        if len(exports) > 1:
            reused.setdefault((path, *exports), ([*exports.values()][-1], []))[1].append(name)
    for (_, *at), (export, names) in reused.items():
        export.note(
            f"reused {at}",
            f"the same answers to {listing(f'`{name}`' for name in names)} are read at "
            f"{listing(f'`{wave}`' for wave in at)}. Give each source its own `columns` or `file`, "
            "or narrow the item's `waves`.",
        )


def describe(plan: Plan, file: SourceFile) -> None:
    """Fill in a file's keys, and the codebook of each column that it may have."""
    file.keys = _keys(plan, file)
    codebook = {**plan.attributes, **plan.items}
    file.codebooks = {file.source.column(name): each for name, each in codebook.items()}


def _keys(plan: Plan, file: SourceFile) -> dict[str, list[str]]:
    design, source = plan.design, file.source
    keys: dict[str, Iterable[str | None]] = {
        "participant": [source.participant or design.participant],
        "wave": [source.wave_column],
        "completed": [source.date],
    }
    if file.source_id == 1:
        keys |= {"arm": design.arm, "block": design.blocks}
        keys |= {"cluster": [design.cluster], "enrolled": [design.enrolled]}
    return {key: [column for column in columns if column] for key, columns in keys.items()}


def _holders(name: str, sources: list[list[SourceFile]]) -> list[list[SourceFile]]:
    """The sources that name a variable, or have its column in any of their files."""
    return [
        files
        for files in sources
        if files[0].source.names(name)
        or any(not file.source.holds and file.holds(name) for file in files)
    ]


def _likeliest(plan: Plan, sources: list[list[SourceFile]]) -> list[list[SourceFile]]:
    """The source to blame for a column that none has: the one that holds most items."""
    if len(sources) < 2:
        return sources
    return [max(sources, key=lambda files: sum(map(files[0].holds, plan.items)))]


def _read_from(name: str, sources: list[list[SourceFile]]) -> None:
    for files in sources:
        for file in files:
            file.variables[name] = file.source.column(name)
