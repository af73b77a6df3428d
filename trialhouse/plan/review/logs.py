"""Checks the logs and the screening criteria, and declares the summaries as variables."""

import re
from pathlib import PurePath

from trialhouse.plan.fieldwork import ROW_COLUMNS, VettedCriterion, VettedSummary
from trialhouse.plan.mistakes import Location
from trialhouse.plan.model.logs import SCREENING, RecordFile, Score, Screening, Summary
from trialhouse.plan.review.context import Review
from trialhouse.plan.review.log_scope import LogScope, stored_type
from trialhouse.plan.variables import FIXED_COLUMNS, SQL_TYPES, Variable

_BOOKKEEPING = """
    log row_id file file_row fate is_eligible failed_criteria has_unreadable_date cells fingerprint
    wave_entry null true false
"""
_TYPES = {
    "INTEGER": "binary",
    "BIGINT": "continuous",
    "DOUBLE": "continuous",
    "VARCHAR": "category",
    "DATE": "date",
}
_NUMBERS = ("INTEGER", "BIGINT", "DOUBLE")


def review_logs(review: Review) -> dict[str, LogScope]:
    """Vet every log. Other sections can then read its summaries."""
    if SCREENING in review.plan.logs:
        review.add(("logs", SCREENING), "the screening log has a section of its own, `screening`.")
    scopes = {name: LogScope(review, name) for name in review.plan.all_logs}
    shared: dict[str, tuple[str, str, str]] = {}
    for scope in scopes.values():
        _layout(review, scope)
        _fields(scope)
        for name, score in scope.log.scores.items():
            _score(scope, name, score)
        _names(scope, shared)
        if isinstance(scope.log, Screening):
            _criteria(scope, scope.log)
        for name, summary in scope.log.summaries.items():
            at = (*scope.at, "summaries", name)
            if claim_name(review, at, name) and not _summary(scope, at, name, summary):
                review.faulty.add(name)
    return scopes


def review_record_file(review: Review, at: Location, record: RecordFile) -> None:
    """Check that a file is inside the study."""
    if PurePath(record.file).is_absolute() or ".." in PurePath(record.file).parts:
        review.add((*at, "file"), "give a path inside the study folder, such as `data/log.csv`.")
    if not review.plan.design.participant and ("design",) not in review.damaged:
        review.add(
            at, "its rows are matched to the roster by identifier. Set `design.participant`."
        )


def claim_name(review: Review, at: Location, name: str) -> bool:
    """Make a new variable's name known to expressions, if it is free."""
    if not re.fullmatch(r"[^\W\d]\w*", name):
        cause = "must be letters, digits and underscores, and not start with a digit"
    elif name.lower() in {*review.parser.names, *FIXED_COLUMNS, "null", "true", "false"}:
        cause = "is taken by another variable"
    else:
        review.parser.names[name.lower()] = name
        keywords = "from duckdb_keywords() where keyword_name = ? and keyword_category <> ?"
        if review.connection.execute(keywords, [name.lower(), "unreserved"]).fetchall():
            review.parser.keyword_names.add(name.lower())
        return True
    review.add(at, f"the name `{name}` {cause}. Choose another.")
    return False


def _layout(review: Review, scope: LogScope) -> None:
    log, at = scope.log, scope.at
    review_record_file(review, at, log)
    if log.waves and not log.wave_column:
        scope.add((*at, "waves"), "`waves` maps the values of a column. Name it in `wave_column`.")
    if not log.per_participant and (log.summaries or scope.name == SCREENING):
        scope.add((*at, "per_participant"), "summaries and screening need rows of participants.")
    for code, wave in log.waves.items():
        review.waves((*at, "waves", code), [wave])
    if not scope.is_damaged:
        for name in log.columns:
            review.is_among((*at, "columns"), name, log.fields, "a field of this log")
        for name in log.one_row_per:
            valid = [*log.fields, *scope.fixed.keys() & {"participant_id", "logged_on", "wave"}]
            review.is_among((*at, "one_row_per"), name, valid, "a field of this log")


def _fields(scope: LogScope) -> None:
    for name, field in scope.log.fields.items():
        at = (*scope.at, "fields", name)
        scope.own[name] = SQL_TYPES[field.type]
        if field.skip or field.outliers != "false":
            scope.add(at, "a field has neither `skip` nor `outliers`. Use a score or a measure.")
        for code, reason in field.missing.items():
            if reason in ("observed", "edited") or code in field.values:
                scope.add((*at, "missing", code), f"`{code}` cannot be a value and missing too.")


def _names(scope: LogScope, shared: dict[str, tuple[str, str, str]]) -> None:
    """Logs share one table, so a name has one spelling and one type in them all."""
    for name, sql_type in scope.own.items():
        at = (*scope.at, "scores" if name in scope.log.scores else "fields", name)
        spelling, other_type, log = shared.setdefault(name.lower(), (name, sql_type, scope.name))
        if not re.fullmatch(r"[^\W\d]\w*", name):
            cause = "must be letters, digits and underscores, and not start with a digit"
        elif name.lower() in {*ROW_COLUMNS, *_BOOKKEEPING.split()}:
            cause = "is that of a column of every log"
        elif name in scope.log.fields and name in scope.log.scores:
            cause = "is that of a field too"
        elif (spelling, other_type) != (name, sql_type):
            cause = f"has another type or spelling in `{log}`"
        else:
            continue
        scope.add(at, f"the name `{name}` {cause}. Choose another; `columns` can map it.")


def _score(scope: LogScope, name: str, score: Score) -> None:
    at = (*scope.at, "scores", name)
    if score.sql:
        typed = scope.typed((*at, "sql"), score.sql)
        if typed and (kept := stored_type(typed[1])):
            scope.own[name] = kept
            scope.review.resolved.fieldwork.scores[scope.name, name] = typed[0]
            return
        if typed:
            scope.add((*at, "sql"), f"the SQL gives {typed[1]}, which a score cannot hold.")
        scope.is_damaged = True
        return
    numbers = [each for each, kind in scope.own.items() if kind in _NUMBERS]
    for part in [] if scope.is_damaged else score.mean:
        scope.review.is_among((*at, "mean"), part, numbers, "a numeric field or earlier score")
    for part in score.reverse:
        field = scope.log.fields.get(part)
        if part not in score.mean or not field or None in field.bounds:
            cause = f"to be reversed, `{part}` must be in `mean` and have `min` and `max`."
            scope.add((*at, "reverse", part), cause)
    scope.own[name] = "DOUBLE"


def _criteria(scope: LogScope, screening: Screening) -> None:
    for name, criterion in screening.criteria.items():
        at = (*scope.at, "criteria", name)
        if criterion.amended and not screening.date:
            scope.add((*at, "amended"), "this needs the day of screening. Give the log its `date`.")
        amended = {
            day: vetted
            for day, text in criterion.amended.items()
            if (vetted := scope.condition((*at, "amended", str(day)), text))
        }
        tolerated = scope.condition((*at, "tolerated"), criterion.tolerated)
        if met := scope.condition((*at, "met"), criterion.met):
            scope.review.resolved.fieldwork.criteria[name] = VettedCriterion(
                met, amended, tolerated
            )
    scope.fixed["is_eligible"] = "BOOLEAN"


def _summary(scope: LogScope, at: Location, name: str, summary: Summary) -> bool:
    review, statistic = scope.review, summary.statistic
    where = scope.condition((*at, "where"), summary.where)
    waves = _summary_waves(scope, at, summary)
    if not (typed := scope.typed((*at, statistic), getattr(summary, statistic))):
        return False
    value, found = typed
    if not (kind := _summary_type(statistic, found)):
        wanted = "a condition" if statistic in ("count", "any") else "another type"
        scope.add((*at, statistic), f"this is {found}, but `{statistic}` takes {wanted}.")
        return False
    read = [each.name for each in value.references]
    field = scope.log.fields.get(read[0]) if read == [value.sql.strip('"')] else None
    if field and statistic in ("min", "max", "first", "last") and field.type == "integer":
        kind = "binary" if field.bounds == (0, 1) else kind
    review.resolved.fieldwork.summaries[name] = VettedSummary(scope.name, value, where)
    review.declare(
        Variable(
            name,
            "measure",
            kind,
            summary.label or name,
            waves,
            field.values if field and kind == "category" else {},
            is_binary=kind == "binary",
            favourable=summary.favourable,
            inputs={"arm"} & {*read, *(each.name for each in (where.references if where else []))},
            follows_randomisation=scope.name != SCREENING,
        )
    )
    return bool(waves)


def _summary_type(statistic: str, found: str) -> str | None:
    kept = stored_type(found)
    if statistic in ("count", "any"):
        return None if found != "BOOLEAN" else "count" if statistic == "count" else "binary"
    if statistic == "distinct":
        return "count"
    if statistic in ("sum", "mean"):
        return "continuous" if kept in _NUMBERS else None
    is_ordered = kept != "VARCHAR" or statistic in ("first", "last")
    return _TYPES[kept] if kept and is_ordered else None


def _summary_waves(scope: LogScope, at: Location, summary: Summary) -> list[str]:
    plan = scope.review.plan
    if summary.span == "study" or scope.log.wave_column:
        return list(plan.waves)
    dated = {
        wave for source in plan.sources if source.date for wave in plan.waves_of_source(source)
    }
    if not scope.log.date or not dated:
        scope.add(
            (*at, "span"),
            "to place rows at waves, give the log a `wave_column`, or give it and the sources a "
            "`date`.",
        )
        return []
    return [wave for wave in plan.waves if wave in dated]
