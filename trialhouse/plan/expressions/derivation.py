"""A measure's expression, together with the conditions under which it has no value."""

from dataclasses import dataclass, field

from trialhouse.plan.expressions.parser import Expression


@dataclass
class Derivation(Expression):
    """The SQL is that of `value`. The references are those of the conditions too."""

    value: Expression = field(default_factory=Expression)
    applies: Expression | None = None
    missing_when: dict[str, Expression] = field(default_factory=dict)

    @classmethod
    def of(
        cls, value: Expression, applies: Expression | None, missing_when: dict[str, Expression]
    ) -> "Derivation":
        """Put the parts together."""
        parts = [value, *([applies] if applies else []), *missing_when.values()]
        return cls(
            sql=value.sql,
            references=list(dict.fromkeys(read for part in parts for read in part.references)),
            statuses=list(dict.fromkeys(read for part in parts for read in part.statuses)),
            has_window=any(part.has_window for part in parts),
            needs_every_input=value.needs_every_input,
            value=value,
            applies=applies,
            missing_when=missing_when,
        )
