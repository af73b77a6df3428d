"""A plan in the making."""

from dataclasses import dataclass, field

from trialhouse.drafting.question import Question
from trialhouse.drafting.tables import DataFile


@dataclass(eq=False)
class DraftSource:
    """An entry of `sources`."""

    file: str
    data: DataFile | None = None
    keys: dict[str, str] = field(default_factory=dict)
    waves: dict[str, str] = field(default_factory=dict)
    wide: dict[str, str] = field(default_factory=dict)
    flags: list[str] = field(default_factory=list)
    """The columns that may say who is in the trial."""
    columns: dict[str, str] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)

    @property
    def wave_names(self) -> list[str]:
        """The waves that its rows belong to."""
        named = [self.keys["wave"]] if "wave" in self.keys else self.waves.values()
        return list(dict.fromkeys([*named, *self.wide]))


Place = tuple[DraftSource, DataFile, int]
"""Where a question's answers are."""

Places = dict[Question, list[Place]]


@dataclass
class Draft:
    """Everything that will be written."""

    id: str
    origins: list[str]
    """The names of the files that it is drafted from."""
    wwc: bool = False
    questions: list[Question] = field(default_factory=list)
    design: dict[str, tuple[str, str]] = field(default_factory=dict)
    """Each key's value, and the remark on it."""
    arms: dict[str, str | None] = field(default_factory=dict)
    sources: list[DraftSource] = field(default_factory=list)
    logs: dict[str, DraftSource] = field(default_factory=dict)
    """Repeats and repeating instruments."""
    unused: list[str] = field(default_factory=list)
    """A remark on each file that is no source."""
    unsourced: list[str] = field(default_factory=list)
    """The baseline, where no file is of it."""
    not_kept: int = 0
    """How many variables `--keep` did not name."""

    @property
    def waves(self) -> list[str]:
        """The waves, in the order of the sources."""
        sourced = (wave for source in self.sources for wave in source.wave_names)
        return list(dict.fromkeys([*self.unsourced, *sourced]))

    @property
    def kept(self) -> list[Question]:
        """The questions that become attributes and items."""
        return self.fields(None)

    def fields(self, log: str | None) -> list[Question]:
        """The questions that become the fields of a log."""
        return [each for each in self.questions if not each.left_out and each.log == log]
